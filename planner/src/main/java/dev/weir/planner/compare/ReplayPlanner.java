package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.IcebergUse;
import dev.weir.planner.check.ResolvedTable;
import dev.weir.planner.protocol.Plan;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Endpoint;
import dev.weir.runtime.state.PlannedOperator;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What a start with empty state reads and writes. */
final class ReplayPlanner {
  private ReplayPlanner() {}

  static Plan.Replay of(CheckResult.Planned planned) {
    List<Plan.Start> sources = new ArrayList<>();
    List<Plan.Rewrite> sinks = new ArrayList<>();
    for (PlannedOperator operator : planned.operators()) {
      if (operator.kind() == Kind.SOURCE) {
        sources.add(startOf(ResolvedTable.of(planned, operator)));
      } else if (operator.kind() == Kind.SINK) {
        sinks.add(rewriteOf(ResolvedTable.of(planned, operator)));
      } else if (operator.kind() == Kind.WRITE_GATE) {
        sinks.add(
            new Plan.Rewrite(
                "DynamoDB", "ddb_write", true, "each item is written again under its key"));
      }
    }
    return new Plan.Replay(
        sources.stream().distinct().toList(), sinks.stream().distinct().toList());
  }

  static Plan.Start startOf(ResolvedTable table) {
    if (table.connector().equals(Endpoint.DYNAMODB)) {
      return startOfDynamoDb(table);
    }
    Map<String, String> position = StartPositions.of(table);
    if (table.connector().equals("iceberg")) {
      return startOfIceberg(table, position);
    }
    String mode = position.getOrDefault(StartPositions.MODE, "");
    if (table.connector().equals("mysql-cdc") && !mode.matches("initial|snapshot")) {
      return new Plan.Start(
          table.name(),
          table.connector(),
          mode + ": only changes from the binlog, and not the table's rows",
          true);
    }
    if (!table.connector().equals("kafka")) {
      return new Plan.Start(table.name(), table.connector(), "the beginning", false);
    }
    String meaning =
        switch (mode) {
          case "earliest-offset" -> "all that the topic still holds";
          case "latest-offset" ->
              "it skips all that is in the topic by then, also what no job has read yet";
          case "group-offsets" ->
              "it goes on from the offsets last reported, so earlier rows are not in the new state";
          default -> "it skips what lies before that";
        };
    return new Plan.Start(
        table.name(), table.connector(), mode + ": " + meaning, !mode.equals("earliest-offset"));
  }

  private static Plan.Start startOfIceberg(ResolvedTable table, Map<String, String> position) {
    String name = table.name();
    String strategy = table.options().getOrDefault(StartPositions.STRATEGY, "");
    if (strategy.toUpperCase(Locale.ROOT).contains("LATEST")) {
      return new Plan.Start(name, table.connector(), "the latest snapshot", true);
    }
    return position.keySet().stream().anyMatch(key -> key.startsWith("start-"))
        ? new Plan.Start(name, table.connector(), "the snapshot that its options name", true)
        : new Plan.Start(name, table.connector(), "the beginning", false);
  }

  private static Plan.Start startOfDynamoDb(ResolvedTable table) {
    if (!"stream".equalsIgnoreCase(table.options().get("mode"))) {
      return new Plan.Start(
          table.name(),
          table.connector(),
          "a full scan, which cannot tell what was deleted before it",
          false);
    }
    boolean latest = "latest".equalsIgnoreCase(table.options().get("stream.start"));
    return new Plan.Start(
        table.name(),
        table.connector(),
        latest
            ? "latest: it skips all changes until then"
            : "earliest: the changes of the last 24 hours, and none before",
        true);
  }

  private static Plan.Rewrite rewriteOf(ResolvedTable sink) {
    Endpoint table = sink.operator().table();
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
              IcebergUse.of(sink)
                  .map(IcebergUse::upserts)
                  .orElse(Boolean.parseBoolean(sink.options().get("upsert-enabled")));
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
