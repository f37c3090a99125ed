package dev.weir.runtime.iceberg.commit;

import dev.weir.sql.Spelling;
import dev.weir.sql.SqlException;
import java.io.Serializable;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The table options that steer the committer. */
public final class CommitSettings implements Serializable {
  public static final String SKIP_UNKNOWN_COMMITS = "weir.restore.skip-unknown-commits";
  public static final String HAND_OVER = "weir.committer.hand-over";
  public static final Set<String> KEYS = Set.of(SKIP_UNKNOWN_COMMITS, HAND_OVER);

  private static final long serialVersionUID = 1L;

  private final boolean skipsUnknownCommits;
  private final boolean handsOver;

  private CommitSettings(Map<String, String> options) {
    skipsUnknownCommits = flag(options, SKIP_UNKNOWN_COMMITS);
    handsOver = flag(options, HAND_OVER);
  }

  /**
   * Reads the committer's options from among all of a table's.
   *
   * @throws SqlException for a bad value, or an unknown key with one of the committer's prefixes
   */
  public static CommitSettings of(Map<String, String> tableOptions) {
    Set<String> known = new TreeSet<>(KEYS);
    for (String key : new TreeSet<>(tableOptions.keySet())) {
      String lower = key.toLowerCase(Locale.ROOT);
      if ((lower.startsWith("weir.restore.") || lower.startsWith("weir.committer."))
          && !known.contains(key)) {
        String suggestion = Spelling.suggestion(key, known);
        throw new SqlException(
            "There is no table option '"
                + key
                + "'."
                + (suggestion.isEmpty()
                    ? " The committer has " + String.join(" and ", known) + "."
                    : suggestion));
      }
    }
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

  private static boolean flag(Map<String, String> options, String key) {
    String value = options.getOrDefault(key, "false");
    if (!value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
      throw new SqlException(
          "The table option '"
              + key
              + "' cannot be '"
              + value
              + "'. It must be 'true' or 'false'.");
    }
    return Boolean.parseBoolean(value);
  }
}
