/** The SQL connector {@code weir-dynamodb}: its options, and the plans that it refuses. */
@NullMarked
package dev.weir.runtime.dynamodb.table;

import org.jspecify.annotations.NullMarked;
