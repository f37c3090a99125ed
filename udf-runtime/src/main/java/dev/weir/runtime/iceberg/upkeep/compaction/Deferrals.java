package dev.weir.runtime.iceberg.upkeep.compaction;

import java.util.HashMap;
import java.util.Map;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.TableMetadata;

/**
 * The partitions whose large files wait for more changes before they are rewritten. What is
 * remembered only saves reading their keys again: the wait is timed by the table's snapshots.
 */
final class Deferrals {
  private final DeferralRule rule;
  private final CommitTimes times = new CommitTimes();
  private final Map<PartitionId, Scan> waiting = new HashMap<>();
  private long floorLeftBytes;

  Deferrals(DeferralRule rule) {
    this.rule = rule;
  }

  void beginRound(TableMetadata table, long nowMillis) {
    times.observe(table, nowMillis - DeferralRule.MAX_AGE.toMillis());
    waiting.values().removeIf(scan -> !times.isRecent(scan.oldestDelete));
    floorLeftBytes = rule.floorBytes;
  }

  /** Decides without reading a file. What an earlier scan found to be hit is still hit. */
  boolean goesOn(PartitionId id, PartitionFiles files, CompactionPolicy policy) {
    Scan scan = waiting.get(id);
    if (scan != null
        && (scan.oldestDelete != oldestDelete(files) || !mayWait(scan, files, policy))) {
      waiting.remove(id);
    }
    return waiting.containsKey(id);
  }

  /** Decides after a scan. A file that it did not get to counts as hit. */
  boolean begins(
      PartitionId id, PartitionFiles files, DeletedRows deleted, CompactionPolicy policy) {
    Scan scan = new Scan(oldestDelete(files));
    for (DataFile file : files.data) {
      if (rule.isLarge(file.fileSizeInBytes())
          && (!deleted.covers(file) || deleted.count(file) > 0)) {
        long live = deleted.covers(file) ? deleted.liveBytes(file) : file.fileSizeInBytes();
        scan.forcedBytes += live;
        scan.deadBytes += file.fileSizeInBytes() - live;
        scan.rows += file.recordCount();
      }
    }
    if (!mayWait(scan, files, policy)) {
      return false;
    }
    if (scan.forcedBytes <= floorLeftBytes) {
      floorLeftBytes -= scan.forcedBytes;
      return false;
    }
    waiting.put(id, scan);
    return true;
  }

  private boolean mayWait(Scan scan, PartitionFiles files, CompactionPolicy policy) {
    // A large file that is newer than a delete may be the outcome of a rewrite that is half done.
    long newBytes =
        files.data.stream()
            .filter(file -> file.dataSequenceNumber() >= scan.oldestDelete)
            .mapToLong(DataFile::fileSizeInBytes)
            .filter(policy::isSmall)
            .sum();
    double rowBytes = (double) (scan.forcedBytes + scan.deadBytes) / Math.max(1, scan.rows);
    long deletes = files.deletes.stream().mapToLong(DeleteFile::recordCount).sum();
    long deadBytes = Math.max(scan.deadBytes, (long) (deletes * rowBytes));
    return times.isRecent(scan.oldestDelete)
        && files.deletes.size() <= DeferralRule.MAX_DELETE_FILES
        && rule.isWasteful(scan.forcedBytes, newBytes + deadBytes);
  }

  private static long oldestDelete(PartitionFiles files) {
    return files.deletes.stream().mapToLong(DeleteFile::dataSequenceNumber).min().orElse(0);
  }

  /** Sums over a partition's large files with deleted rows. */
  private static final class Scan {
    final long oldestDelete;
    long forcedBytes;
    long deadBytes;
    long rows;

    Scan(long oldestDelete) {
      this.oldestDelete = oldestDelete;
    }
  }
}
