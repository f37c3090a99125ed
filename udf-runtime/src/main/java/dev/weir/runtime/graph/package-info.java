/** Gives the operators in Flink's graph the ids under which they save their state. */
@NullMarked
package dev.weir.runtime.graph;

import org.jspecify.annotations.NullMarked;
