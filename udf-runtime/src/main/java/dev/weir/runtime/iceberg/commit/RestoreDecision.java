package dev.weir.runtime.iceberg.commit;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Decides what a restore does with each batch of files that waited in the snapshot. */
final class RestoreDecision {
  /** What has become of a batch's files. */
  enum Finding {
    /** The table holds at least one of them. */
    IN_TABLE,
    /** They all exist, and the table holds none. */
    WAITING,
    FILE_MISSING,
    /** The list of them is gone, which a commit does, and orphan removal too. */
    MANIFEST_MISSING
  }

  enum Verdict {
    ALREADY_COMMITTED,
    COMMIT,
    /** It was never committed, and now cannot be. */
    LOST,
    UNKNOWN
  }

  private RestoreDecision() {}

  /** Gives a verdict for each of the batches, which are keyed by their checkpoints. */
  static NavigableMap<Long, Verdict> of(Progress progress, NavigableMap<Long, Finding> batches) {
    // A run commits in order, so a batch in the table vouches for those before it.
    long committed = Math.max(progress.committed, last(batches, Finding.IN_TABLE));
    long mayBeCommitted =
        progress.isExact
            ? committed
            : Math.max(
                last(batches, Finding.MANIFEST_MISSING), last(batches, Finding.FILE_MISSING));
    NavigableMap<Long, Verdict> verdicts = new TreeMap<>();
    batches.forEach(
        (checkpoint, finding) -> {
          if (checkpoint <= committed) {
            verdicts.put(checkpoint, Verdict.ALREADY_COMMITTED);
          } else if (checkpoint <= mayBeCommitted) {
            verdicts.put(checkpoint, Verdict.UNKNOWN);
          } else {
            verdicts.put(checkpoint, finding == Finding.WAITING ? Verdict.COMMIT : Verdict.LOST);
          }
        });
    return verdicts;
  }

  private static long last(NavigableMap<Long, Finding> batches, Finding finding) {
    return batches.entrySet().stream()
        .filter(batch -> batch.getValue() == finding)
        .mapToLong(Map.Entry::getKey)
        .max()
        .orElse(CommitRecord.NOTHING);
  }
}
