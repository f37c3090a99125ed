package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.iceberg.ForwardingOperations;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.stream.Stream;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.RewriteFiles;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotSummary;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.exceptions.CommitStateUnknownException;
import org.apache.iceberg.exceptions.ValidationException;
import org.apache.iceberg.util.PropertyUtil;
import org.apache.iceberg.util.SnapshotUtil;
import org.jspecify.annotations.Nullable;

/**
 * Commits a batch's rewrites. It stands between Iceberg and the catalog, where it sees each attempt
 * with the very metadata that it would replace, and adds the checks that Iceberg lacks.
 */
final class RewriteCommit extends ForwardingOperations {
  private final String tableName;
  private final String branch;
  private final Snapshot start;
  private final long cutoff;
  private final List<Rewrite> rewrites;
  private int specs;
  private boolean mayBeCommitted;
  private @Nullable Snapshot committed;

  RewriteCommit(Table table, String branch, Snapshot start, long cutoff, List<Rewrite> rewrites) {
    super(((HasTableOperations) table).operations());
    this.tableName = table.name();
    this.branch = branch;
    this.start = start;
    this.cutoff = cutoff;
    this.rewrites = rewrites;
  }

  /**
   * @throws ValidationException or {@link CommitFailedException} if another writer was in the way
   */
  Snapshot run(Lock commitLock, Runnable progress) throws InterruptedException {
    try {
      specs = catalog.refresh().specs().size();
      RewriteFiles commit =
          new BaseTable(this, tableName, report -> {})
              .newRewrite()
              .toBranch(branch)
              .validateFromSnapshot(start.snapshotId())
              .dataSequenceNumber(cutoff);
      for (Rewrite rewrite : rewrites) {
        rewrite.replaced.forEach(commit::deleteFile);
        rewrite.spent.forEach(commit::deleteFile);
        rewrite.added().forEach(commit::addFile);
      }
      commitLock.lockInterruptibly();
      try {
        progress.run();
        commit.commit();
      } finally {
        commitLock.unlock();
      }
      return requireNonNull(committed);
    } finally {
      if (!mayBeCommitted) {
        rewrites.forEach(Rewrite::discard);
      }
    }
  }

  static boolean descendsFrom(TableMetadata table, Snapshot head, Snapshot ancestor) {
    for (Snapshot snapshot : SnapshotUtil.ancestorsOf(head.snapshotId(), table::snapshot)) {
      if (snapshot.snapshotId() == ancestor.snapshotId()
          || Objects.equals(snapshot.parentId(), ancestor.snapshotId())) {
        return true;
      }
    }
    return false;
  }

  @Override
  public void commit(TableMetadata base, TableMetadata updated) {
    Snapshot next = updated.snapshot(updated.ref(branch).snapshotId());
    // Iceberg checks this only when data files are replaced. After a rollback, a delete that
    // applied to nothing may apply again.
    ValidationException.check(
        descendsFrom(updated, next, start), "The table was rolled back, or its history expired");
    ValidationException.check(
        base.formatVersion() <= 2, "The table has moved to another format version");
    ValidationException.check(
        !removesLaterFile(next), "The commit would remove a file that came after its start");
    mayBeCommitted = true;
    try {
      catalog.commit(base, updated);
    } catch (CommitFailedException refused) {
      // Glue's client repeats a call whose answer was lost, and is then refused for its own change.
      if (!isInTable(next)) {
        mayBeCommitted = false;
        throw refused;
      }
    }
    committed = next;
  }

  private boolean isInTable(Snapshot snapshot) {
    try {
      return catalog.refresh().snapshot(snapshot.snapshotId()) != null;
    } catch (RuntimeException e) {
      throw new CommitStateUnknownException(e);
    }
  }

  /**
   * Iceberg drops the deletes that are older than every data file, but leaves the commit's own new
   * files out of that sum. If the old files were the oldest and the next commit held only deletes,
   * those would be dropped and their rows would come back.
   */
  private boolean removesLaterFile(Snapshot next) {
    Set<String> planned = new HashSet<>();
    for (Rewrite rewrite : rewrites) {
      rewrite.replaced.forEach(file -> planned.add(file.location()));
      rewrite.spent.forEach(file -> planned.add(file.location()));
    }
    long removed =
        Stream.of(
                SnapshotSummary.DELETED_FILES_PROP,
                SnapshotSummary.REMOVED_DELETE_FILES_PROP,
                SnapshotSummary.DELETED_DUPLICATE_FILES)
            .mapToLong(key -> PropertyUtil.propertyAsLong(next.summary(), key, 0))
            .sum();
    return removed != planned.size()
        && (hasLater(next.removedDeleteFiles(io())) || hasLater(next.removedDataFiles(io())));
  }

  private boolean hasLater(Iterable<? extends ContentFile<?>> files) {
    for (ContentFile<?> file : files) {
      if (file.dataSequenceNumber() > cutoff) {
        return true;
      }
    }
    return false;
  }

  @Override
  public TableMetadata refresh() {
    TableMetadata table = catalog.refresh();
    // Iceberg would try again with the specs that it began with, and fail on the new one's files.
    ValidationException.check(
        mayBeCommitted || table.specs().size() == specs, "The table's partitioning has changed");
    return table;
  }
}
