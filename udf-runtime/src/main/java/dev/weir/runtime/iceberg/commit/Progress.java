package dev.weir.runtime.iceberg.commit;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.TableMetadata;

/** What a table's metadata proves about how far a run has committed. */
final class Progress {
  /** This checkpoint and those before it are committed. */
  final long committed;

  /** Whether it is also proven that no later one is. */
  final boolean isExact;

  private Progress(long committed, boolean isExact) {
    this.committed = committed;
    this.isExact = isExact;
  }

  static Progress exactly(long checkpoint) {
    return new Progress(checkpoint, true);
  }

  static Progress atLeast(long checkpoint) {
    return new Progress(checkpoint, false);
  }

  /**
   * Asks the record, then the branch's history, then the history that older metadata files hold.
   *
   * @param wanted the last checkpoint in question. Nothing more is read once it is known committed
   * @param older the table's earlier metadata, newest first. Any of it may be missing
   */
  static Progress of(
      Run run, long wanted, String branch, TableMetadata table, Iterator<TableMetadata> older) {
    long committed = new CommitRecord(table.properties()).committed(run);
    // Iceberg's own committer does not keep the record, so it may have gone on since it was copied.
    if (committed != CommitRecord.NOTHING && !run.isStock()) {
      return exactly(committed);
    }
    SnapshotRef head = table.ref(branch);
    Long next = head == null ? null : head.snapshotId();
    Map<Long, Snapshot> known = new HashMap<>();
    TableMetadata version = table;
    while (true) {
      version.snapshots().forEach(snapshot -> known.put(snapshot.snapshotId(), snapshot));
      while (next != null && known.containsKey(next)) {
        Snapshot snapshot = requireNonNull(known.get(next));
        if (isOf(run, snapshot)) {
          return exactly(Math.max(committed, Run.checkpointOf(snapshot)));
        }
        next = snapshot.parentId();
      }
      // Under a job id that was used again, the newest mark counts and not the highest.
      if (committed == CommitRecord.NOTHING || !run.isStock()) {
        committed = Math.max(committed, new CommitRecord(version.properties()).committed(run));
      }
      committed = Math.max(committed, newestMark(run, known.values()));
      if (next == null) {
        return exactly(committed);
      }
      if (committed >= wanted || !older.hasNext()) {
        return atLeast(committed);
      }
      version = older.next();
    }
  }

  private static long newestMark(Run run, Collection<Snapshot> snapshots) {
    return snapshots.stream()
        .filter(snapshot -> isOf(run, snapshot))
        .max(
            Comparator.comparingLong(Snapshot::sequenceNumber)
                .thenComparingLong(Snapshot::timestampMillis))
        .map(Run::checkpointOf)
        .orElse(CommitRecord.NOTHING);
  }

  private static boolean isOf(Run run, Snapshot snapshot) {
    return Run.of(snapshot).filter(maker -> maker.id.equals(run.id)).isPresent();
  }

  @Override
  public String toString() {
    return (isExact ? "exactly " : "at least ") + committed;
  }
}
