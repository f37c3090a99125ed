/** The write gate: it holds each row until its writes are acknowledged. */
@NullMarked
package dev.weir.runtime.gate;

import org.jspecify.annotations.NullMarked;
