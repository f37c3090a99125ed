package dev.weir.runtime.iceberg.upkeep.compaction;

/** What the policy needs to know of a partition, in a few numbers. */
final class PartitionSummary {
  final PartitionId id;
  int smallFiles;
  long smallBytes;
  long bytes;
  int deleteFiles;
  boolean open;
  long oldestData = Long.MAX_VALUE;
  long newestFile;

  /** The sequence number of its newest delete that applies to the whole table, or 0. */
  long newestGlobalDelete;

  PartitionSummary(PartitionId id) {
    this.id = id;
  }

  int files() {
    return smallFiles + deleteFiles;
  }
}
