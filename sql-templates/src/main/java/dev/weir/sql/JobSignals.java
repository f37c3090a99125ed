package dev.weir.sql;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The words in which a running job tells the control plane about itself. They stand in what Flink's
 * dashboard shows, and jobs outlive a release of Weir, so they never change.
 */
public final class JobSignals {
  /**
   * In a source's description: each of its subtasks counts one byte as received while it can reach
   * its system. Flink leaves that counter at 0 for a source, and shows it with the job's details,
   * which Managed Flink is known to serve. That is not known of the routes for metrics.
   */
  public static final String REPORTS_CONTACT = "[weir:reports-contact]";

  /** In the description of an operator that emits its results when the watermark passes them. */
  public static final String EVENT_TIME = "[weir:event-time]";

  /** In a stack trace. The rest of the line holds no secret. */
  public static final String REDACTED_CAUSE = "Root cause, with secrets taken out: ";

  /** The group of a source's metrics, and their dimension in CloudWatch. */
  public static final String SOURCE = "source";

  public static final String SOURCE_RATE = "sourceRowsPerSecond";
  public static final String SOURCE_LAG = "sourceLagRecords";

  /** The group of an Iceberg table's metrics, and their dimension in CloudWatch. */
  public static final String TABLE = "table";

  public static final String DATA_FILES = "icebergDataFiles";
  public static final String DELETE_FILES = "icebergDeleteFiles";
  public static final String SNAPSHOTS = "icebergSnapshots";

  /** When a round of upkeep last ended well, in milliseconds since 1970; 0 before the first. */
  public static final String LAST_UPKEEP = "icebergLastUpkeepMillis";

  /** How many rounds of upkeep in a row have failed. */
  public static final String UPKEEP_FAILURES = "icebergUpkeepFailures";

  private static final Pattern SOURCE_NAME =
      Pattern.compile("Source: (.*?)(?:\\[[0-9]+])?(?: -> .*)?$", Pattern.DOTALL);

  private JobSignals() {}

  /** The table's name in that of its source, or of the chain of operators that the source heads. */
  public static String sourceName(String operatorName) {
    Matcher source = SOURCE_NAME.matcher(operatorName);
    return source.find() ? source.group(1) : operatorName;
  }
}
