package dev.weir.runtime.iceberg.commit;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;

/** Decides what a restore does with each batch of files that waited in the snapshot. */
final class RestoreDecision {
  /** What has become of a batch's files. */
  enum Finding {
    /** The table holds at least one of them, or is known to have held it. */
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

  /** What the table's history says of a batch under a mark, whose files it does not show. */
  enum Past {
    /** It is whole, so it would show them if they had been committed. */
    WHOLE,
    MARK_BEFORE_MANIFEST,
    MARK_AFTER_MANIFEST,
    UNDATED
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

  /**
   * The same for Iceberg's own committer, whose mark may be from another use of the job's id. It
   * then skips the checkpoints up to that mark, so the mark counts only if no batch speaks against
   * it.
   *
   * @param past asked only about batches that still have their manifests
   */
  static NavigableMap<Long, Verdict> ofStock(
      Progress progress, NavigableMap<Long, Finding> batches, Function<Long, Past> past) {
    NavigableMap<Long, Verdict> underMark = new TreeMap<>();
    boolean isDoubted = false;
    for (Map.Entry<Long, Finding> batch :
        batches.tailMap(last(batches, Finding.IN_TABLE), false).entrySet()) {
      if (batch.getKey() > progress.committed) {
        break;
      }
      Verdict verdict = Verdict.UNKNOWN;
      if (batch.getValue() == Finding.WAITING) {
        // An expiry may leave files behind, so they do not disprove a mark that came after them.
        Past known = past.apply(batch.getKey());
        if (known == Past.WHOLE || known == Past.MARK_BEFORE_MANIFEST) {
          verdict = Verdict.COMMIT;
        }
        isDoubted = true;
      } else if (batch.getValue() == Finding.FILE_MISSING) {
        Past known = past.apply(batch.getKey());
        if (known == Past.WHOLE) {
          verdict = Verdict.LOST;
        }
        isDoubted |= known != Past.MARK_AFTER_MANIFEST;
      }
      underMark.put(batch.getKey(), verdict);
    }
    NavigableMap<Long, Verdict> verdicts = of(progress, batches);
    if (isDoubted) {
      verdicts.putAll(underMark);
    }
    return verdicts;
  }

  static long last(NavigableMap<Long, Finding> batches, Finding finding) {
    return batches.entrySet().stream()
        .filter(batch -> batch.getValue() == finding)
        .mapToLong(Map.Entry::getKey)
        .max()
        .orElse(CommitRecord.NOTHING);
  }
}
