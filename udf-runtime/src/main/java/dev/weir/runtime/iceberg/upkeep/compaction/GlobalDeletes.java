package dev.weir.runtime.iceberg.upkeep.compaction;

import java.util.HashMap;
import java.util.Map;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;
import org.jspecify.annotations.Nullable;

/** Remembers how far the table's global deletes are applied in each partition. */
final class GlobalDeletes {
  private final Map<PartitionId, Long> cutoffs = new HashMap<>();
  private final Map<PartitionId, Long> loadedAt = new HashMap<>();

  private @Nullable Snapshot lastSeen;

  /** What is remembered holds only while the table goes on from where it was. */
  void observe(TableMetadata table, Snapshot head) {
    if (lastSeen != null && !RewriteCommit.descendsFrom(table, head, lastSeen)) {
      clear();
    }
    lastSeen = head;
  }

  /** Of the commit that applied them: a rollback past it brings the rows' files back. */
  void committed(Snapshot snapshot) {
    lastSeen = snapshot;
  }

  void clear() {
    cutoffs.clear();
    loadedAt.clear();
  }

  void applied(PartitionId partition, long cutoff, Snapshot loaded) {
    cutoffs.put(partition, cutoff);
    loadedAt.put(partition, loaded.sequenceNumber());
  }

  /** The sequence number up to which no global delete removes a row of this file. */
  long through(PartitionId partition, DataFile file) {
    Long added = file.fileSequenceNumber();
    boolean wasChecked = added != null && added <= loadedAt.getOrDefault(partition, -1L);
    return Math.max(
        file.dataSequenceNumber(), wasChecked ? cutoffs.getOrDefault(partition, 0L) : 0);
  }
}
