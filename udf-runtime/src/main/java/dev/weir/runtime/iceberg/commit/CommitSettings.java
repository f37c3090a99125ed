package dev.weir.runtime.iceberg.commit;

import dev.weir.runtime.iceberg.OptionValues;
import dev.weir.sql.SqlException;
import java.io.Serializable;
import java.util.Map;
import java.util.Set;

/** The table options that steer the committer. */
public final class CommitSettings implements Serializable {
  public static final String SKIP_UNKNOWN_COMMITS = "weir.restore.skip-unknown-commits";
  public static final String HAND_OVER = "weir.committer.hand-over";
  public static final Set<String> KEYS = Set.of(SKIP_UNKNOWN_COMMITS, HAND_OVER);

  private static final long serialVersionUID = 1L;

  private final boolean skipsUnknownCommits;
  private final boolean handsOver;

  private CommitSettings(Map<String, String> options) {
    skipsUnknownCommits = OptionValues.flag(options, SKIP_UNKNOWN_COMMITS);
    handsOver = OptionValues.flag(options, HAND_OVER);
  }

  /**
   * Reads the committer's options from among all of a table's.
   *
   * @throws SqlException for a bad value
   */
  public static CommitSettings of(Map<String, String> tableOptions) {
    return new CommitSettings(tableOptions);
  }

  /** Whether a restore goes on without the batches that are lost or cannot be decided. */
  public boolean skipsUnknownCommits() {
    return skipsUnknownCommits;
  }

  /** Whether this deploy is the first of the two that lift a max parallelism of 1. */
  public boolean handsOver() {
    return handsOver;
  }
}
