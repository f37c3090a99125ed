/** Measures what a migration costs a restore, and the job after it. */
@NullMarked
package dev.weir.benchmark.migration;

import org.jspecify.annotations.NullMarked;
