/** Feeds click-events with and without the upkeep of its Iceberg table, and compares the two. */
@NullMarked
package dev.weir.benchmark.lake;

import org.jspecify.annotations.NullMarked;
