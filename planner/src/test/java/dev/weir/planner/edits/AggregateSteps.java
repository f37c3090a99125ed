package dev.weir.planner.edits;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;

/** Generates aggregations. */
final class AggregateSteps {
  private static final List<String> FUNCTIONS =
      List.of(
          "SUM(%s)",
          "SUM(%s)",
          "COUNT(%s)",
          "AVG(%s)",
          "MAX(%s)",
          "MIN(%s)",
          "COUNT(*)",
          "COUNT(DISTINCT %s)",
          "SUM(DISTINCT %s)",
          "SUM(CAST(%s AS DECIMAL(20, 4)))",
          "SUM(%s + 1)");

  private final Choices choices;
  private final String name;
  private final Relation input;

  AggregateSteps(Choices choices, String name, Relation input) {
    this.choices = choices;
    this.name = name;
    this.input = input;
  }

  Relation group() {
    String key =
        choices.pick(name + "key", "k", "k", "k, g", "k, g", "g, k", "g", "ROLLUP (k, g)", "hour");
    String grouping = key.equals("hour") ? "DATE_FORMAT(t1, 'HH')" : key;
    String hint = choices.pick(name + "ttl hint", "", "", "", "", "/*+ STATE_TTL('i' = '3 h') */");
    String query =
        "SELECT %s %s, %s, CAST(0 AS BIGINT) AS s, %s FROM %s i GROUP BY %s"
            .formatted(
                hint,
                key.equals("hour") ? grouping + " AS k, '-' AS g" : keyColumns(key),
                calls("", true),
                JobGenerator.NO_TIMES,
                input.from(),
                grouping);
    return input
        .as(query)
        .updating()
        .with(Relation.Trait.UNIQUE, true)
        .withKey(key.matches("[kg, ]+") ? key : null);
  }

  Relation window() {
    String key = choices.pick(name + "key", "k", "k, g", "g");
    String type = choices.pick(name + "window", "TUMBLE", "HOP", "CUMULATE", "SESSION");
    String lengths = lengths(type);
    String query;
    if (!type.equals("CUMULATE") && choices.chance(name + "group window", 4)) {
      String window = "(%s, %s)".formatted(input.time(), lengths);
      query =
          "SELECT %s, %s, CAST(EXTRACT(MINUTE FROM %3$s_START%4$s) * 60 + EXTRACT(SECOND FROM %3$s_START%4$s) AS BIGINT) AS s, %3$s_ROWTIME%4$s AS t1, %3$s_START%4$s AS t2 FROM %5$s GROUP BY %6$s, %3$s%4$s"
              .formatted(keyColumns(key), calls("", true), type, window, input.from(), key);
    } else {
      query =
          "SELECT %s, %s, %s AS s, window_time AS t1, window_start AS t2 FROM %s GROUP BY %s, window_start, window_end, window_time"
              .formatted(
                  keyColumns(key),
                  calls("", true),
                  JobGenerator.WINDOW_NUMBER,
                  JobGenerator.windowed(type, input, type.equals("SESSION") ? key : null, lengths),
                  key);
    }
    return new Relation(query, "t1", null, Set.of(Relation.Trait.UNIQUE));
  }

  private String lengths(String type) {
    int size = choices.pick(name + "size", 12, 24);
    return switch (type) {
      case "TUMBLE" -> "INTERVAL '%d' SECOND".formatted(size);
      case "SESSION" -> "INTERVAL '%d' SECOND".formatted(size / 2);
      default -> "INTERVAL '6' SECOND, INTERVAL '%d' SECOND".formatted(size);
    };
  }

  Relation over() {
    boolean byArrival = input.is(Relation.Trait.ORDERED) && choices.chance(name + "by arrival", 3);
    List<String> frames =
        new ArrayList<>(
            List.of(
                "RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW",
                "RANGE BETWEEN INTERVAL '15' SECOND PRECEDING AND CURRENT ROW"));
    if (byArrival) {
      frames.replaceAll(frame -> "ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW");
    } else if (input.is(Relation.Trait.DISTINCT_TIMES)) {
      frames.addAll(
          List.of(
              "ROWS BETWEEN 2 PRECEDING AND CURRENT ROW",
              "ROWS BETWEEN 3 PRECEDING AND CURRENT ROW"));
    }
    String query =
        "SELECT k, g, %s, s, t1, t2 FROM (SELECT *, PROCTIME() AS arrival FROM %s) WINDOW w AS (PARTITION BY %s ORDER BY %s %s)"
            .formatted(
                calls(" OVER w", false),
                input.from(),
                choices.pick(name + "key", "k", "g"),
                byArrival ? "arrival" : input.time(),
                choices.pick(name + "frame", frames));
    return input.as(query).with(Relation.Trait.ORDERED, byArrival);
  }

  private static String keyColumns(String key) {
    return (key.contains("k") ? "k" : "'-' AS k") + ", " + (key.contains("g") ? "g" : "'-' AS g");
  }

  /** The columns a, b, x and f, in any order. */
  private String calls(String suffix, boolean mayFilter) {
    List<String> calls = new ArrayList<>();
    for (String column : List.of("a", "b", "x")) {
      String argument =
          column.equals("x") ? "x" : choices.pick(name + "argument of " + column, column, "a", "b");
      String filter =
          mayFilter
              ? choices.pick(
                  name + "FILTER of " + column,
                  "",
                  "",
                  "",
                  "",
                  "",
                  "",
                  " FILTER (WHERE f > 2)",
                  " FILTER (WHERE f > 5)")
              : "";
      calls.add(
          choices.pick(name + "function of " + column, FUNCTIONS).formatted(argument)
              + filter
              + suffix
              + " AS "
              + column);
    }
    calls.add("COUNT(*)" + suffix + " AS f");
    Collections.rotate(calls, choices.pick(name + "order", 0, 1, 2, 3));
    return String.join(", ", calls);
  }
}
