package dev.weir.planner.protocol;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a script made of the given rows.
 *
 * @param findings why it did not run, or not to its end
 * @param dynamodb the items of each table
 * @param differences the lines of a diff against what was expected
 */
public record Preview(
    List<Finding> findings,
    Map<String, Sink> sinks,
    Map<String, List<Map<String, @Nullable Object>>> dynamodb,
    List<String> differences) {

  /**
   * What one sink got.
   *
   * @param changelog each row as it arrived, with its kind
   * @param retractChangelog the same as a reader of the table sees it: by the primary key, each row
   *     that replaces another is a -U and a +U
   * @param rows the table that those changes leave
   */
  public record Sink(
      List<Map<String, @Nullable Object>> changelog,
      List<Map<String, @Nullable Object>> retractChangelog,
      List<Map<String, @Nullable Object>> rows) {}

  public static Preview failed(List<Finding> errors) {
    return new Preview(errors, Map.of(), Map.of(), List.of());
  }
}
