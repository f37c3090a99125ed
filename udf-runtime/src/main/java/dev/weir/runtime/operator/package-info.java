/** The extension point: a store behind {@code ddb_write} and {@code ddb_put}. */
@NullMarked
package dev.weir.runtime.operator;

import org.jspecify.annotations.NullMarked;
