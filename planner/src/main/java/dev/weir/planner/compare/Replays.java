package dev.weir.planner.compare;

import dev.weir.planner.protocol.Plan;
import dev.weir.runtime.state.Endpoint;
import dev.weir.runtime.state.Kind;
import dev.weir.runtime.state.PlannedOperator;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** What a start with empty state reads and writes. */
final class Replays {
  private Replays() {}

  static Plan.Replay of(List<PlannedOperator> operators) {
    List<Plan.Start> sources = new ArrayList<>();
    List<Plan.Rewrite> sinks = new ArrayList<>();
    for (PlannedOperator operator : operators) {
      if (operator.kind() == Kind.SOURCE) {
        sources.add(startOf(operator));
      } else if (operator.kind() == Kind.SINK) {
        sinks.add(rewriteOf(operator));
      } else if (operator.kind() == Kind.WRITE_GATE) {
        sinks.add(
            new Plan.Rewrite(
                "DynamoDB", "ddb_write", true, "each item is written again under its key"));
      }
    }
    return new Plan.Replay(
        sources.stream().distinct().toList(), sinks.stream().distinct().toList());
  }

  static Plan.Start startOf(PlannedOperator source) {
    Endpoint table = source.table();
    Map<String, String> options = table.options();
    if (table.isDynamoDb()) {
      return startOfDynamoDb(table);
    }
    if (!table.connector().equals("kafka")) {
      boolean latest =
          options.getOrDefault("starting-strategy", "").toUpperCase(Locale.ROOT).contains("LATEST");
      return new Plan.Start(table.name(), latest ? "the latest snapshot" : "the beginning", latest);
    }
    String mode =
        options.getOrDefault("scan.startup.mode", "group-offsets").toLowerCase(Locale.ROOT);
    String meaning =
        switch (mode) {
          case "earliest-offset" -> "all that the topic still holds";
          case "latest-offset" ->
              "it skips all that is in the topic by then, also what no job has read yet";
          case "group-offsets" ->
              "it goes on from the offsets last reported, so earlier rows are not in the new state";
          default -> "it skips what lies before that";
        };
    return new Plan.Start(table.name(), mode + ": " + meaning, !mode.equals("earliest-offset"));
  }

  private static Plan.Start startOfDynamoDb(Endpoint table) {
    if (!table.mode().equals("stream")) {
      return new Plan.Start(
          table.name(), "a full scan, which cannot tell what was deleted before it", false);
    }
    boolean latest = "latest".equalsIgnoreCase(table.options().get("stream.start"));
    return new Plan.Start(
        table.name(),
        latest
            ? "latest: it skips all changes until then"
            : "earliest: the changes of the last 24 hours, and none before",
        true);
  }

  private static Plan.Rewrite rewriteOf(PlannedOperator sink) {
    Endpoint table = sink.table();
    if (table.connector().equals("blackhole")) {
      return new Plan.Rewrite(table.name(), table.connector(), true, "it keeps nothing");
    }
    if (table.isDynamoDb() && table.primaryKey().isEmpty()) {
      return new Plan.Rewrite(
          table.name(), table.connector(), true, "each item is written again under its key");
    }
    boolean upserts =
        switch (table.connector()) {
          case "iceberg" ->
              Stream.of("write.upsert.enabled", "upsert-enabled")
                  .map(table.options()::get)
                  .anyMatch("true"::equalsIgnoreCase);
          case "kafka", "filesystem", "print" -> false;
          default -> !table.primaryKey().isEmpty();
        };
    return upserts
        ? new Plan.Rewrite(
            table.name(),
            table.connector(),
            true,
            "rows replace those with the same ("
                + String.join(", ", table.primaryKey())
                + "); keys that do not come again stay")
        : new Plan.Rewrite(
            table.name(),
            table.connector(),
            false,
            "it appends, so each row that is read again is there twice");
  }
}
