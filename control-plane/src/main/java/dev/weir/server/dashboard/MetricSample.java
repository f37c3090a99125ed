package dev.weir.server.dashboard;

/**
 * One of Flink's metrics, over all subtasks. A part that does not apply, or is not known, is empty.
 *
 * @param operator in Flink's spelling for metrics, such as {@code Source__events[1]}
 * @param table the DynamoDB or Iceberg table that the metric is about
 */
public record MetricSample(
    String vertex, String operator, String table, String name, double min, double max, double sum) {
  /** Such a figure is one of the whole table, and not a subtask's share. */
  public boolean isOfIceberg() {
    return name.startsWith("iceberg");
  }

  /** Where only one statistic is known. */
  public static MetricSample of(String vertex, String table, String name, double value) {
    return new MetricSample(vertex, "", table, name, value, value, value);
  }
}
