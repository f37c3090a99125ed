/**
 * Works out from the plan model what each operator's state means, and names the operators after
 * that.
 *
 * <p>The names end up in users' snapshots. Whatever goes into a digest here is a stored format:
 * golden tests pin it, and a change needs a new {@link dev.weir.sql.StateIds#SCHEME}. What a term
 * gives to {@link dev.weir.runtime.state.Equivalence} is stored nowhere, and may change freely.
 */
@NullMarked
package dev.weir.runtime.state;

import org.jspecify.annotations.NullMarked;
