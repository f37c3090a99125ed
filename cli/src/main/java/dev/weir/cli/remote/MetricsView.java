package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.text.Table;
import dev.weir.sql.JobSignals;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A job's metrics, for people. A figure that is not known is left out. */
final class MetricsView {
  private MetricsView() {}

  static void addTo(Table table, JsonNode job) {
    add(
        table,
        "Rows in",
        figure(job, "rowsInPerSecond", "%s a second"),
        figure(job, "rowsIn", "%s in all"));
    add(
        table,
        "Rows out",
        figure(job, "rowsOutPerSecond", "%s a second"),
        figure(job, "rowsOut", "%s in all"));
    for (JsonNode source : job.path("sources")) {
      add(
          table,
          "Source " + source.path("name").asText(),
          source.path("contact").asBoolean(true) ? "" : "has not reached its system",
          figure(source, "rowsPerSecond", "%s rows a second"),
          figure(source, "lagRecords", "%s records behind"),
          figure(source, "lagSeconds", "%s s behind"));
    }
    add(table, "Watermark delay", figure(job, "watermarkDelaySeconds", "%s s"));
    add(table, "Late rows dropped", figure(job, "lateRowsDropped", "%s"));
    add(table, "Load", share(job, "backPressure", "back-pressure"), share(job, "busy", "busy"));
    add(
        table,
        "Checkpoint",
        figure(job, "checkpointSeconds", "%s s"),
        figure(job, "checkpointBytes", "%s bytes"),
        figure(job, "failedCheckpoints", "%s failed"));
    for (JsonNode each : job.path("tables")) {
      JsonNode metrics = each.path("metrics");
      add(
          table,
          "Table " + each.path("name").asText(),
          metrics.properties().stream()
              .map(metric -> ofTable(metrics, metric.getKey()))
              .toArray(String[]::new));
    }
    add(table, "Missing", job.path("missing").asText());
  }

  private static String ofTable(JsonNode metrics, String name) {
    return name.equals(JobSignals.LAST_UPKEEP)
        ? "last upkeep " + Instant.ofEpochSecond(metrics.path(name).asLong() / 1000)
        : name + " " + figure(metrics, name, "%s");
  }

  private static void add(Table table, String label, String... parts) {
    String line =
        Stream.of(parts).filter(part -> !part.isEmpty()).collect(Collectors.joining(", "));
    if (!line.isEmpty()) {
      table.add(label, line);
    }
  }

  private static String figure(JsonNode node, String field, String form) {
    if (!node.path(field).isNumber()) {
      return "";
    }
    BigDecimal value = node.path(field).decimalValue().setScale(2, RoundingMode.HALF_UP);
    return form.formatted(value.stripTrailingZeros().toPlainString());
  }

  private static String share(JsonNode node, String field, String label) {
    return node.has(field) ? label + " " + Math.round(100 * node.path(field).asDouble()) + "%" : "";
  }
}
