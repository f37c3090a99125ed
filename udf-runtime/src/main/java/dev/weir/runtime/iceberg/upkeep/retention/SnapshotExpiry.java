package dev.weir.runtime.iceberg.upkeep.retention;

import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toSet;

import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.function.Consumer;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.SnapshotSummary;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.io.FileIO;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Iceberg chooses the snapshots that expire, and this deletes their files. Iceberg's own clean-up
 * goes on when it cannot read a remaining snapshot, and may then delete that snapshot's manifests.
 */
public final class SnapshotExpiry {
  private static final Logger LOG = LoggerFactory.getLogger(SnapshotExpiry.class);

  private SnapshotExpiry() {}

  public static void run(Table table, long olderThanMillis, Lock commitLock, Runnable progress)
      throws InterruptedException {
    TableOperations catalog = ((HasTableOperations) table).operations();
    TableMetadata before = catalog.refresh();
    if (before.snapshots().stream().allMatch(old -> old.timestampMillis() >= olderThanMillis)) {
      return;
    }
    commitLock.lockInterruptibly();
    try {
      progress.run();
      table.expireSnapshots().expireOlderThan(olderThanMillis).cleanExpiredFiles(false).commit();
    } finally {
      commitLock.unlock();
    }
    TableMetadata after = catalog.refresh();
    List<Snapshot> expired =
        before.snapshots().stream()
            .filter(snapshot -> after.snapshot(snapshot.snapshotId()) == null)
            .collect(toList());
    if (expired.isEmpty()) {
      return;
    }
    NeededFiles needed = new NeededFiles(table.io(), progress);
    witnesses(after).forEach(needed::addSnapshot);
    needed.addStatistics(after);
    FileDeleter deleter = new FileDeleter(table.io(), progress);
    Consumer<String> deleteOnce =
        location -> {
          if (needed.add(location)) {
            deleter.delete(location);
          }
        };
    expired.forEach(snapshot -> forEachFileOf(snapshot, needed, table.io(), deleteOnce));
    NeededFiles.statisticsOf(before).forEach(deleteOnce);
    LOG.info(
        "Expired {} snapshots of {}, and deleted {} files.",
        expired.size(),
        table.name(),
        deleter.flush());
  }

  /**
   * The remaining snapshots that can share a file with an expired one. Any other has only its
   * parent's files and new ones, so a week of history need not be read every hour.
   */
  private static List<Snapshot> witnesses(TableMetadata table) {
    Set<Long> heads = table.refs().values().stream().map(SnapshotRef::snapshotId).collect(toSet());
    return table.snapshots().stream()
        .filter(
            snapshot ->
                heads.contains(snapshot.snapshotId())
                    || snapshot.parentId() == null
                    || table.snapshot(snapshot.parentId()) == null
                    || snapshot.summary() == null
                    || snapshot.summary().containsKey(SnapshotSummary.SOURCE_SNAPSHOT_ID_PROP))
        .collect(toList());
  }

  private static void forEachFileOf(
      Snapshot expired, NeededFiles needed, FileIO io, Consumer<String> action) {
    try {
      for (ManifestFile manifest : needed.manifestsOf(expired)) {
        if (!needed.contains(manifest.path())) {
          needed.forEachFileIn(io.newInputFile(manifest.path(), manifest.length()), action);
          action.accept(manifest.path());
        }
      }
    } catch (NotFoundException e) {
      LOG.debug("Someone else is deleting the files of snapshot {}.", expired.snapshotId());
    }
    if (expired.manifestListLocation() != null) {
      action.accept(expired.manifestListLocation());
    }
  }
}
