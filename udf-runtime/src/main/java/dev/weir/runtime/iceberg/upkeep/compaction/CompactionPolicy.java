package dev.weir.runtime.iceberg.upkeep.compaction;

import java.util.ArrayList;
import java.util.List;

/** Decides which partitions to compact and which of their files to merge. */
final class CompactionPolicy {
  static final int MIN_FILES_WHILE_OPEN = 10;
  static final int MAX_SMALL_FILES_WHEN_CLOSED = 3;

  /** Merging by choice at least triples the file that a row is in, so no row is moved often. */
  private static final int GROWTH = 3;

  private static final int TARGET_FILES_PER_COMMIT = 8;

  private final long targetBytes;
  private final int maxFiles;

  CompactionPolicy(long targetBytes, int maxFiles) {
    this.targetBytes = targetBytes;
    this.maxFiles = maxFiles;
  }

  boolean isSmall(long bytes) {
    return bytes < targetBytes * 0.75;
  }

  boolean isDue(PartitionSummary partition) {
    return isDue(partition.open, partition.smallFiles, partition.deleteFiles);
  }

  boolean isDue(boolean open, int smallFiles, int deleteFiles) {
    return open
        ? Math.max(smallFiles, deleteFiles) >= MIN_FILES_WHILE_OPEN
        : deleteFiles > 0 || smallFiles > MAX_SMALL_FILES_WHEN_CLOSED;
  }

  boolean fitsOneCommit(long files, long bytes) {
    return files <= maxFiles && bytes / TARGET_FILES_PER_COMMIT <= targetBytes;
  }

  /**
   * Keeps the order. A partition that is too large for one commit is alone in its batch. Open and
   * closed ones are kept apart, since a conflict in one partition discards the whole batch.
   */
  List<List<PartitionSummary>> batches(List<PartitionSummary> partitions) {
    List<List<PartitionSummary>> batches = new ArrayList<>();
    long files = 0;
    long bytes = 0;
    boolean open = false;
    for (PartitionSummary partition : partitions) {
      files += Math.max(1, partition.files());
      bytes += partition.bytes;
      if (batches.isEmpty() || partition.open != open || !fitsOneCommit(files, bytes)) {
        batches.add(new ArrayList<>());
        files = Math.max(1, partition.files());
        bytes = partition.bytes;
        open = partition.open;
      }
      batches.get(batches.size() - 1).add(partition);
    }
    return batches;
  }

  /**
   * How many of a partition's small files to merge, from the smallest up.
   *
   * @param sizes of the small files with no deleted row, ascending
   * @param forcedBytes what is written anyway, from the files with deleted rows
   * @param maxLeft how many small files may remain, the new one included
   */
  static int filesToMerge(List<Long> sizes, long forcedBytes, int maxLeft) {
    int written = forcedBytes > 0 ? 1 : 0;
    int count = sizes.size() + written > maxLeft ? sizes.size() - maxLeft + 1 : 0;
    long sum = forcedBytes;
    for (int i = 0; i < sizes.size(); i++) {
      sum += sizes.get(i);
      if (sizes.get(i) * GROWTH <= sum) {
        count = Math.max(count, i + 1);
      }
    }
    return count;
  }

  /**
   * Goes by what is read, since a writer's own length counts what it has not compressed yet. Small
   * files always become fewer, so merging comes to an end whatever the target is.
   */
  long outputFiles(long inputBytes) {
    return Math.max(1, Math.round((double) inputBytes / targetBytes));
  }
}
