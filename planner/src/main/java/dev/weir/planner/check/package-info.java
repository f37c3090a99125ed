/** Finds what is wrong with one script, and what its author should know. */
@NullMarked
package dev.weir.planner.check;

import org.jspecify.annotations.NullMarked;
