/**
 * Commits the files of Iceberg's writers, once each, whatever upkeep has done to the table between
 * a snapshot and its restore. {@link dev.weir.runtime.iceberg.commit.Committers} is the way in.
 */
@NullMarked
package dev.weir.runtime.iceberg.commit;

import org.jspecify.annotations.NullMarked;
