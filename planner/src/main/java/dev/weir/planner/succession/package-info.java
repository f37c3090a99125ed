/**
 * Decides which state of an old script each operator of a new one can take, and how it must be
 * converted. It knows operators only by the plan model, and does no I/O.
 */
@NullMarked
package dev.weir.planner.succession;

import org.jspecify.annotations.NullMarked;
