package dev.weir.runtime.iceberg.upkeep.compaction;

/** What compaction may hold in memory at once. */
public final class Limits {
  private static final long MEGABYTE = 1L << 20;
  private static final long REWRITE_BYTES = 4096 * MEGABYTE;

  private final long bytes;
  private final int files;
  private final int partitions;

  private final long rewriteBytes;
  private final long rowGroupBytes;
  private final DeferralRule deferral;

  Limits(long bytes, int files, int partitions) {
    this(bytes, files, partitions, REWRITE_BYTES, DeferralRule.DEFAULT);
  }

  Limits(long bytes, int files, int partitions, long rewriteBytes, DeferralRule deferral) {
    this(bytes, files, partitions, rewriteBytes, deferral, Long.MAX_VALUE);
  }

  private Limits(
      long bytes,
      int files,
      int partitions,
      long rewriteBytes,
      DeferralRule deferral,
      long rowGroupBytes) {
    this.rowGroupBytes = rowGroupBytes;
    this.rewriteBytes = rewriteBytes;
    this.deferral = deferral;
    this.bytes = bytes;
    this.files = files;
    this.partitions = partitions;
  }

  public static Limits ofHeap(long heapBytes) {
    long bytes = Math.max(4 * MEGABYTE, Math.min(256 * MEGABYTE, heapBytes / 16));
    return new Limits(
        bytes, 5_000, (int) (bytes / 1024), REWRITE_BYTES, DeferralRule.DEFAULT, heapBytes / 4);
  }

  /** For the keys of equality deletes, and afterwards for the row group that is being written. */
  long bytes() {
    return bytes;
  }

  /** The small files and delete files of one commit. */
  int files() {
    return files;
  }

  /** Those that one survey counts the files of. */
  int partitions() {
    return partitions;
  }

  /** The size of the files with deleted rows at which a commit takes no more of them. */
  long rewriteBytes() {
    return rewriteBytes;
  }

  /** For the one Parquet row group that is being read, which is held as it is stored. */
  long rowGroupBytes() {
    return rowGroupBytes;
  }

  DeferralRule deferral() {
    return deferral;
  }
}
