package dev.weir.runtime.iceberg.upkeep.compaction;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.util.MathUtils;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.TableMetadata;

/**
 * Counts each partition's files. Of a table with more partitions than fit in memory it counts a
 * share, and another share in the next round.
 */
final class PartitionSurvey {
  private final Map<PartitionId, PartitionSummary> partitions = new HashMap<>();
  private final LiveFiles files;
  private final PartitionId home;
  private final int maxPartitions;
  private final int round;
  private int shares = 1;

  PartitionSurvey(LiveFiles files, int maxPartitions, int round) {
    this.files = files;
    home = PartitionId.ofGlobalDeletes(files.table());
    this.maxPartitions = maxPartitions;
    this.round = round;
  }

  Collection<PartitionSummary> summaries(CompactionPolicy policy, CommitTimes times) {
    TableMetadata table = files.table();
    files.forEachDataFile(
        (file, manifest) -> {
          PartitionSummary partition = count(PartitionId.of(file, table), file);
          partition.open |= times.isRecent(file, manifest, table);
          partition.oldestData = Math.min(partition.oldestData, file.dataSequenceNumber());
          partition.bytes += file.fileSizeInBytes();
          if (policy.isSmall(file.fileSizeInBytes())) {
            partition.smallFiles++;
            partition.smallBytes += file.fileSizeInBytes();
          }
        });
    files.forEachDeleteFile(
        file -> {
          boolean global = PartitionId.isGlobal(file, table);
          PartitionSummary partition = count(global ? home : PartitionId.of(file, table), file);
          partition.open |= times.isRecent(file.dataSequenceNumber());
          partition.deleteFiles++;
          if (global) {
            partition.newestGlobalDelete =
                Math.max(partition.newestGlobalDelete, file.dataSequenceNumber());
          }
        });
    return partitions.values();
  }

  boolean isWhole() {
    return shares == 1;
  }

  private PartitionSummary count(PartitionId id, ContentFile<?> file) {
    while (partitions.size() > maxPartitions && shares < 1 << 30) {
      shares *= 2;
      partitions.keySet().removeIf(other -> !isInShare(other));
    }
    PartitionSummary partition =
        isInShare(id)
            ? partitions.computeIfAbsent(id, PartitionSummary::new)
            : new PartitionSummary(id);
    partition.newestFile = Math.max(partition.newestFile, file.dataSequenceNumber());
    return partition;
  }

  private boolean isInShare(PartitionId id) {
    return id.equals(home) || ((MathUtils.bitMix(id.hashCode()) ^ round) & (shares - 1)) == 0;
  }
}
