package dev.weir.benchmark.lake;

import dev.weir.sandbox.client.Lake;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.StreamSupport;
import org.apache.iceberg.DataOperations;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.FileInfo;
import org.apache.iceberg.io.SupportsPrefixOperations;
import org.apache.iceberg.util.PropertyUtil;

/** Follows a table from outside. It must look more often than the table's snapshots expire. */
final class TableWatcher {
  record Size(long liveFiles, long storedFiles, long snapshots, long metadataBytes) {
    static final Size NONE = new Size(0, 0, 0, 0);

    Size max(Size other) {
      return new Size(
          Math.max(liveFiles, other.liveFiles),
          Math.max(storedFiles, other.storedFiles),
          Math.max(snapshots, other.snapshots),
          Math.max(metadataBytes, other.metadataBytes));
    }
  }

  private final Table table;
  private final Set<Long> seen = new HashSet<>();
  private int checkpoints;
  private long rowsCommitted;
  private int compactions;
  private long rowsRewritten;

  TableWatcher(Lake lake, String name) {
    table = lake.table(ClickPipeline.DATABASE, name);
  }

  TableWatcher look() {
    table.refresh();
    for (Snapshot snapshot : table.snapshots()) {
      if (seen.add(snapshot.snapshotId())) {
        long rows = figure(snapshot, "added-records");
        if (snapshot.operation().equals(DataOperations.REPLACE)) {
          compactions++;
          rowsRewritten += rows;
        } else if (rows > 0) {
          checkpoints++;
          rowsCommitted += rows;
        }
      }
    }
    return this;
  }

  /** Those that have committed rows. */
  int checkpoints() {
    return checkpoints;
  }

  long rowsCommitted() {
    return rowsCommitted;
  }

  int compactions() {
    return compactions;
  }

  long rowsRewritten() {
    return rowsRewritten;
  }

  long total(String what) {
    return table.currentSnapshot() == null ? 0 : figure(table.currentSnapshot(), "total-" + what);
  }

  Size size() {
    TableMetadata metadata = ((HasTableOperations) look().table).operations().current();
    long metadataBytes = table.io().newInputFile(metadata.metadataFileLocation()).getLength();
    Iterable<FileInfo> stored =
        ((SupportsPrefixOperations) table.io()).listPrefix(table.location() + "/");
    return new Size(
        total("data-files") + total("delete-files"),
        StreamSupport.stream(stored.spliterator(), false).count(),
        metadata.snapshots().size(),
        metadataBytes);
  }

  private static long figure(Snapshot snapshot, String name) {
    return PropertyUtil.propertyAsLong(snapshot.summary(), name, 0);
  }
}
