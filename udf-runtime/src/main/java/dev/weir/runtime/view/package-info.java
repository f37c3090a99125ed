/**
 * Puts a gate into a view. The select list is cut in two: what the calls need is computed before
 * the gate, and what uses their results after it. Between the two the rows are a DataStream, which
 * the optimiser cannot see through.
 */
@NullMarked
package dev.weir.runtime.view;

import org.jspecify.annotations.NullMarked;
