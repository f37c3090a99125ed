/**
 * Deletes what a table no longer needs: old snapshots, and files that nothing refers to. Whatever
 * cannot be read stops the deletion.
 */
@NullMarked
package dev.weir.runtime.iceberg.upkeep.retention;

import org.jspecify.annotations.NullMarked;
