/** Resolves secret references as the job starts. */
@NullMarked
package dev.weir.runtime.secret;

import org.jspecify.annotations.NullMarked;
