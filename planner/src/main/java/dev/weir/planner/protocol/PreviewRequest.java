package dev.weir.planner.protocol;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A script to run on given rows. A row is an object of column names and values.
 *
 * @param steps rows by table; each table's are through the job before the next table's go in
 * @param keys the key attributes of the tables of {@code ddb_put}
 */
public record PreviewRequest(
    String sql,
    Map<String, String> properties,
    List<Map<String, List<Map<String, @Nullable Object>>>> steps,
    Map<String, List<String>> keys,
    Expected expected) {

  /** The member that gives a row's kind: +I (the default), -U, +U or -D. */
  public static final String KIND = "$kind";

  /** Rows by table. A row names only the columns that matter. */
  public record Expected(
      Map<String, List<Map<String, @Nullable Object>>> sinks,
      Map<String, List<Map<String, @Nullable Object>>> changelogs,
      Map<String, List<Map<String, @Nullable Object>>> retractChangelogs,
      Map<String, List<Map<String, @Nullable Object>>> dynamodb) {
    public static final Expected NOTHING = new Expected(Map.of(), Map.of(), Map.of(), Map.of());
  }
}
