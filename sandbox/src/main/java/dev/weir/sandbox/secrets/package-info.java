/** A stand-in for Secrets Manager. */
@NullMarked
package dev.weir.sandbox.secrets;

import org.jspecify.annotations.NullMarked;
