/** Reaches into the planner of Flink 1.20, which has no API for what Weir must know. */
@NullMarked
package dev.weir.runtime.flink;

import org.jspecify.annotations.NullMarked;
