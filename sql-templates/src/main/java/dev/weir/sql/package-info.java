/** Reads Flink SQL as text: decoding, tokens and statements. It knows nothing of their meaning. */
@NullMarked
package dev.weir.sql;

import org.jspecify.annotations.NullMarked;
