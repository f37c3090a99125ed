package dev.weir.runtime.iceberg.upkeep.compaction;

import java.time.Duration;

/** When copying large files for the sake of a few deleted rows is not yet worth its cost. */
final class DeferralRule {
  static final DeferralRule DEFAULT = new DeferralRule(4L << 20, 64L << 20, 5);

  /** Readers pay for every delete file, so none waits for longer, or among more, than this. */
  static final Duration MAX_AGE = Duration.ofHours(3);

  static final int MAX_DELETE_FILES = 1000;

  /** What a round may copy however little has changed. Many small buckets share it. */
  final long floorBytes;

  private final long largeBytes;
  private final int multiple;

  DeferralRule(long largeBytes, long floorBytes, int multiple) {
    this.largeBytes = largeBytes;
    this.floorBytes = floorBytes;
    this.multiple = multiple;
  }

  /** Whether a file of this size is left alone while its partition waits. */
  boolean isLarge(long bytes) {
    return bytes >= largeBytes;
  }

  /** Whether to copy {@code forcedBytes} is out of proportion to what is new or dead. */
  boolean isWasteful(long forcedBytes, long changedBytes) {
    return forcedBytes > (double) multiple * changedBytes;
  }
}
