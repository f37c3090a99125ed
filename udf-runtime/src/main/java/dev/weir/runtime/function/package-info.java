/** SQL functions that read untrusted messages without failing the job. */
@NullMarked
package dev.weir.runtime.function;

import org.jspecify.annotations.NullMarked;
