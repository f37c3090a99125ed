/**
 * Merges a table's small files and applies its deletes, in bounded memory, beside a writer that
 * goes on committing.
 */
@NullMarked
package dev.weir.runtime.iceberg.upkeep.compaction;

import org.jspecify.annotations.NullMarked;
