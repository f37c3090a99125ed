/**
 * Converts an operator's state while a job restores it. A plan works out each {@link
 * dev.weir.runtime.migration.Migration}, and it travels in the script, so its text is a stored
 * format.
 */
@NullMarked
package dev.weir.runtime.migration;

import org.jspecify.annotations.NullMarked;
