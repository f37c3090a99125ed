/** The benchmark and the fault run of {@code dynamodb-merge}. */
@NullMarked
package dev.weir.benchmark.merge;

import org.jspecify.annotations.NullMarked;
