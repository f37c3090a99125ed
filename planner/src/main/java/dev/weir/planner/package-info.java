/** The program of the child JVM. */
@NullMarked
package dev.weir.planner;

import org.jspecify.annotations.NullMarked;
