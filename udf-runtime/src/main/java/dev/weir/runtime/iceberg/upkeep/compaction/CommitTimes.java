package dev.weir.runtime.iceberg.upkeep.compaction;

import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;

/**
 * Tells whether a file was written lately. A manifest gives only its sequence number, and the
 * snapshot with the time may expire before the partition closes, so the times are remembered here.
 */
final class CommitTimes {
  private final NavigableMap<Long, Long> millisBySequence = new TreeMap<>();
  private long recentSinceMillis;
  private long lastOldSequence;

  void observe(TableMetadata table, long recentSinceMillis) {
    this.recentSinceMillis = recentSinceMillis;
    for (Snapshot snapshot : table.snapshots()) {
      if (snapshot.sequenceNumber() > lastOldSequence) {
        millisBySequence.put(snapshot.sequenceNumber(), snapshot.timestampMillis());
      }
    }
    millisBySequence.forEach(
        (sequence, millis) -> {
          if (millis < recentSinceMillis) {
            lastOldSequence = sequence;
          }
        });
    millisBySequence.headMap(lastOldSequence, true).clear();
  }

  boolean isRecent(long sequenceNumber) {
    return sequenceNumber > lastOldSequence;
  }

  boolean isRecent(DataFile file, ManifestFile manifest, TableMetadata table) {
    if (table.formatVersion() > 1) {
      return isRecent(file.dataSequenceNumber());
    }
    // Version 1 has no sequence numbers. A file is at least as old as its manifest.
    Snapshot added = manifest.snapshotId() == null ? null : table.snapshot(manifest.snapshotId());
    return added != null && added.timestampMillis() >= recentSinceMillis;
  }
}
