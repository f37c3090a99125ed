package dev.weir.runtime.iceberg.commit;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.TableMetadata;

/** What a table's metadata proves about how far a run has committed. */
final class Progress {
  /** This checkpoint and those before it are committed. */
  final long committed;

  /** Whether it is also proven that no later one is. */
  final boolean isExact;

  /** When the commit that proves it was made, or 0 if that is not known. */
  final long millis;

  private Progress(long committed, boolean isExact, long millis) {
    this.committed = committed;
    this.isExact = isExact;
    this.millis = millis;
  }

  static Progress exactly(long checkpoint) {
    return new Progress(checkpoint, true, 0);
  }

  static Progress atLeast(long checkpoint) {
    return new Progress(checkpoint, false, 0);
  }

  /**
   * Asks the record, then the branch's history, then the history that older metadata files hold.
   *
   * @param wanted the last checkpoint in question. Nothing more is read once it is known committed
   * @param older the table's earlier metadata, newest first. Any of it may be missing
   */
  static Progress of(
      Run run, long wanted, String branch, TableMetadata table, Iterator<TableMetadata> older) {
    Progress proven = atLeast(CommitRecord.NOTHING).orRecord(run, table);
    // Iceberg's own committer does not keep the record, so it may have gone on since it was copied.
    if (proven.committed != CommitRecord.NOTHING && !run.isStock()) {
      return proven.exact();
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
          return proven.orMark(snapshot).exact();
        }
        next = snapshot.parentId();
      }
      // Under a job id that was used again, the newest mark counts and not the highest.
      if (proven.committed == CommitRecord.NOTHING || !run.isStock()) {
        proven = proven.orRecord(run, version);
      }
      proven = newestMark(run, known.values()).map(proven::orMark).orElse(proven);
      if (next == null) {
        return proven.exact();
      }
      if (proven.committed >= wanted || !older.hasNext()) {
        return proven;
      }
      version = older.next();
    }
  }

  private Progress orRecord(Run run, TableMetadata table) {
    CommitRecord record = new CommitRecord(table.properties());
    return or(record.committed(run), record.millis(run));
  }

  private Progress orMark(Snapshot snapshot) {
    return or(Run.checkpointOf(snapshot), snapshot.timestampMillis());
  }

  private Progress or(long checkpoint, long atMillis) {
    return checkpoint > committed ? new Progress(checkpoint, false, atMillis) : this;
  }

  private Progress exact() {
    return new Progress(committed, true, millis);
  }

  private static Optional<Snapshot> newestMark(Run run, Collection<Snapshot> snapshots) {
    return snapshots.stream()
        .filter(snapshot -> isOf(run, snapshot))
        .max(
            Comparator.comparingLong(Snapshot::sequenceNumber)
                .thenComparingLong(Snapshot::timestampMillis));
  }

  private static boolean isOf(Run run, Snapshot snapshot) {
    return Run.of(snapshot).filter(maker -> maker.id.equals(run.id)).isPresent();
  }

  @Override
  public String toString() {
    return (isExact ? "exactly " : "at least ") + committed;
  }
}
