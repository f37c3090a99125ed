package dev.weir.runtime.iceberg.upkeep.retention;

import static java.util.stream.Collectors.toSet;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableMetadata.MetadataLogEntry;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.io.FileIO;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds a second table with this one's UUID among the metadata files outside its log. A table gives
 * each sequence number to one snapshot, so a file that gives it to another is no part of its past.
 * That may be a commit that failed, but no further commit builds on one of those.
 */
final class TableCopies {
  private static final Logger LOG = LoggerFactory.getLogger(TableCopies.class);

  private final List<String> suspects = new ArrayList<>();
  private final History known;

  TableCopies(TableMetadata own) {
    known = new History(own);
  }

  /** Goes by the beginning of a file, so that the table's own old ones need not be read whole. */
  void consider(String location, long lastSequenceNumber, long currentSnapshotId) {
    if (known.contradicts(lastSequenceNumber, currentSnapshotId)) {
      suspects.add(location);
    }
  }

  /**
   * The table must have been read after the files were listed, or its own new ones look foreign.
   */
  void refuseIfAny(TableMetadata own, FileIO io, Runnable progress) {
    History history = new History(own);
    Map<String, String> parents = new HashMap<>();
    for (String location : suspects) {
      progress.run();
      try {
        TableMetadata other = TableMetadataParser.read(io, location);
        List<MetadataLogEntry> log = other.previousFiles();
        if (!log.isEmpty()
            && other.snapshots().stream()
                .anyMatch(s -> history.contradicts(s.sequenceNumber(), s.snapshotId()))) {
          parents.put(location, NeededFiles.nameOf(log.get(log.size() - 1).file()));
        }
      } catch (NotFoundException e) {
        LOG.debug("{} has been deleted since it was listed.", location);
      }
    }
    Set<String> foreign = parents.keySet().stream().map(NeededFiles::nameOf).collect(toSet());
    parents.forEach(
        (location, parent) -> {
          if (foreign.contains(parent)) {
            throw new IllegalStateException(
                location
                    + " continues a history that this table never had, so the table may be registered twice."
                    + " Give each table its own location. If the other was dropped, delete its"
                    + " metadata.json files.");
          }
        });
  }

  private static final class History {
    private final Map<Long, Long> idsBySequence = new HashMap<>();
    private final long last;

    History(TableMetadata table) {
      last = table.lastSequenceNumber();
      for (Snapshot snapshot : table.snapshots()) {
        idsBySequence.put(snapshot.sequenceNumber(), snapshot.snapshotId());
      }
    }

    /** False where it cannot tell: for an expired snapshot, or one of format version 1. */
    boolean contradicts(long sequence, long snapshotId) {
      return sequence > last
          || (sequence > 0 && idsBySequence.getOrDefault(sequence, snapshotId) != snapshotId);
    }
  }
}
