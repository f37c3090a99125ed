package dev.weir.planner.edits;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Makes a script from {@link Choices}: a source, up to three stateful steps, and one or two sinks.
 */
final class JobGenerator {
  static final String NO_TIMES =
      "CAST(NULL AS TIMESTAMP(3)) AS t1, CAST(NULL AS TIMESTAMP(3)) AS t2";
  static final String WINDOW_NUMBER =
      "CAST(EXTRACT(MINUTE FROM window_end) * 60 + EXTRACT(SECOND FROM window_end) + 10000 * EXTRACT(SECOND FROM window_start) AS BIGINT)";

  private static final List<String> CONDITIONS =
      List.of(
          "f > 2",
          "f > 4",
          "f < 7",
          "g = 'g1'",
          "g = 'g2'",
          "g <> 'g0'",
          "k = 'k1'",
          "k = 'k2'",
          "k IN ('k1', 'k2', 'k3')",
          "k <> 'k2'",
          "b > 20",
          "a IS NOT NULL",
          "a = 4");

  private static final List<String> FILTERS =
      Stream.concat(Collections.nCopies(20, "TRUE").stream(), CONDITIONS.stream()).toList();
  private static final List<String> STEPS =
      List.of(
          "group",
          "group",
          "group",
          "top-n",
          "top-n",
          "join",
          "join",
          "join",
          "semi join",
          "union all",
          "set operation",
          "lookup");
  private static final List<String> STEPS_ON_EVENTS =
      Stream.concat(
              STEPS.stream(),
              Stream.of(
                  "deduplicate",
                  "deduplicate",
                  "deduplicate",
                  "deduplicate",
                  "window",
                  "window",
                  "window",
                  "over",
                  "over",
                  "over",
                  "interval join",
                  "interval join",
                  "temporal join",
                  "window join",
                  "window rank",
                  "window rank",
                  "match"))
          .toList();

  /** A filter of the script, and whether its rows are only ever added. */
  record Filter(String condition, boolean onEvents) {}

  private final Choices choices;
  private final Map<String, String> formerConditions;
  private final Map<String, Filter> filters = new HashMap<>();
  private final Map<String, Relation> tables = new HashMap<>();
  private final StringBuilder script = new StringBuilder();
  private int joins;

  JobGenerator(Choices choices) {
    this(choices, Map.of());
  }

  /**
   * @param formerConditions for a reference job: the conditions that some filters have in the first
   *     half
   */
  JobGenerator(Choices choices, Map<String, String> formerConditions) {
    this.choices = choices;
    this.formerConditions = formerConditions;
    settings();
    Relation rows =
        source(
            "0 ",
            "clicks",
            "clicks",
            "clicks",
            "clicks",
            "clicks",
            "clicks",
            "clicks",
            "clicks",
            "users",
            "accounts");
    int depth = choices.pick("depth", 1, 1, 2, 2, 2, 3, 3);
    for (int level = 1; level <= depth; level++) {
      rows = adjusted(level + " ", step(level + " ", rows), level == depth);
    }
    sink("first", rows);
    if (choices.chance("second sink", 6)) {
      sink("second", rows);
    }
  }

  String script() {
    return script.toString();
  }

  Map<String, Filter> filters() {
    return filters;
  }

  /** The options of a filter that ask for another value of the same column. */
  static IntStream optionsLike(String condition) {
    return IntStream.range(0, FILTERS.size())
        .filter(option -> GeneratedEdit.areDisjoint(condition, FILTERS.get(option)));
  }

  static String windowed(String type, Relation rows, String sessionKey, String lengths) {
    return "TABLE(%s(TABLE %s%s, DESCRIPTOR(%s), %s))"
        .formatted(
            type,
            rows.from(),
            sessionKey == null ? "" : " PARTITION BY (" + sessionKey + ")",
            rows.time(),
            lengths);
  }

  private void settings() {
    set("table.local-time-zone", choices.pick("time zone", "UTC", "UTC", "Asia/Kathmandu"));
    set("table.exec.state.ttl", choices.pick("ttl", "", "", "", "2 h", "5 h"));
    if (choices.chance("mini-batches", 3)) {
      set("table.exec.mini-batch.enabled", "true");
      set("table.exec.mini-batch.size", "5");
      set("table.exec.mini-batch.allow-latency", "1 s");
      set(
          "table.optimizer.distinct-agg.split.enabled",
          choices.pick("split", "", "", "", "", "", "true"));
    }
    set("table.optimizer.agg-phase-strategy", choices.pick("phases", "", "", "ONE_PHASE"));
    if (!formerConditions.isEmpty()) {
      script.append(
          "CREATE TEMPORARY FUNCTION in_force AS '%s';\n".formatted(FilterInForce.class.getName()));
    }
  }

  private void set(String key, String value) {
    script.append(value.isEmpty() ? "" : "SET '%s' = '%s';\n".formatted(key, value));
  }

  private Relation source(String name, String... candidates) {
    Relation table = table(choices.pick(name + "table", candidates));
    String a = choices.pick(name + "computed column", "a", "a", "a", "a", "c");
    return adjusted(
        name,
        table.as("SELECT k, g, %s AS a, b, x, f, s, t1, t2 FROM %s".formatted(a, table.from())),
        false);
  }

  private Relation table(String name) {
    return tables.computeIfAbsent(
        name,
        unused -> {
          String time = choices.pick(name + " event time", "t1", "t2");
          String stamp = choices.pick("type of time", "TIMESTAMP(3)", "TIMESTAMP_LTZ(3)");
          String key = Map.of("users", "k", "accounts", "s").get(name);
          script.append(
              """
          CREATE TEMPORARY TABLE %s (k STRING, g STRING, a %s, b %s, x INT, f INT, s BIGINT, t1 %s, t2 %4$s, c AS %s%s%s)
          WITH ('connector' = 'feed', 'topic' = '%1$s');
          """
                  .formatted(
                      name,
                      choices.pick(
                          name + " type of a",
                          "INT",
                          "INT",
                          "BIGINT",
                          "DECIMAL(8, 2)",
                          "DECIMAL(20, 3)",
                          "DOUBLE"),
                      choices.pick(name + " type of b", "INT", "INT", "BIGINT", "INT NOT NULL"),
                      stamp,
                      choices.pick(name + " formula of a", "a * 2", "a + f"),
                      name.equals("accounts") ? "" : ", WATERMARK FOR %s AS %1$s".formatted(time),
                      key == null ? "" : ", PRIMARY KEY (%s) NOT ENFORCED".formatted(key)));
          Relation rows =
              new Relation(
                  name,
                  time,
                  null,
                  Set.of(
                      Relation.Trait.ORDERED,
                      Relation.Trait.DISTINCT_TIMES,
                      Relation.Trait.UNIQUE));
          return key == null ? rows : rows.updating().withKey(key);
        });
  }

  /** A step that cannot follow these rows gives way to a group aggregate. */
  private Relation step(String level, Relation input) {
    String kind = choices.pick(level + "step", input.hasEvents() ? STEPS_ON_EVENTS : STEPS);
    String name = level + kind + " ";
    AggregateSteps aggregates = new AggregateSteps(choices, name, input);
    RankSteps ranks = new RankSteps(choices, name, input);
    JoinSteps join = new JoinSteps(choices, name, input);
    boolean inOrder = input.is(Relation.Trait.DISTINCT_TIMES);
    boolean mayJoin = kind.endsWith("join") && joins++ < 2;
    Supplier<Relation> anyTable =
        () -> source(name, "orders", "orders", "clicks", "users", "accounts");
    Supplier<Relation> eventTable = () -> source(name, "orders", "orders", "clicks");
    Relation rows =
        switch (kind) {
          case "deduplicate" -> inOrder ? ranks.deduplicate() : null;
          case "top-n" -> input.is(Relation.Trait.UNIQUE) ? ranks.topN() : null;
          case "window rank" -> input.is(Relation.Trait.UNIQUE) ? ranks.inWindow() : null;
          case "match" -> inOrder ? ranks.match() : null;
          case "window" -> aggregates.window();
          case "over" -> aggregates.over();
          case "join" -> mayJoin ? join.regular(anyTable.get()) : null;
          case "semi join" -> mayJoin ? join.semi(anyTable.get()) : null;
          case "interval join" -> mayJoin ? join.interval(eventTable.get()) : null;
          case "window join" -> mayJoin ? join.window(eventTable.get()) : null;
          case "temporal join" -> mayJoin && table("users") != null ? join.temporal() : null;
          case "union all" -> join.unionAll(anyTable.get());
          case "set operation" -> join.setOperation(anyTable.get());
          case "lookup" -> lookup(join);
          default -> null;
        };
    return rows == null ? aggregates.group() : rows;
  }

  private Relation lookup(JoinSteps join) {
    if (tables.put("names", new Relation("names", null, null, Set.of())) == null) {
      script.append(
          "CREATE TEMPORARY TABLE names (k STRING, name STRING) WITH ('connector' = 'feed', 'topic' = 'names');\n");
    }
    return join.lookup();
  }

  /**
   * Puts a filter and a projection behind a query, and makes it a view, or a subquery if it is the
   * last.
   */
  private Relation adjusted(String name, Relation rows, boolean last) {
    String condition = choices.pick(name + "filter", FILTERS);
    filters.put(name + "filter", new Filter(condition, !rows.is(Relation.Trait.UPDATING)));
    if (formerConditions.containsKey(name + "filter")) {
      condition =
          "in_force(%s, %s, CONCAT_WS('/', k, g, CAST(a AS STRING), CAST(b AS STRING), CAST(f AS STRING), CAST(s AS STRING)))"
              .formatted(formerConditions.get(name + "filter"), condition);
    }
    String k = choices.pick(name + "formula of k", "k", "k", "k", "k", "k", "k", "k", "UPPER(k)");
    String query =
        "SELECT %s AS k, g, %s AS a, %s AS b, x, f, s, t1, t2 FROM (%s)%s"
            .formatted(
                k,
                choices.pick(
                    name + "formula of a",
                    "a",
                    "a",
                    "a",
                    "a",
                    "a",
                    "a + 1",
                    "CASE WHEN f > 2 THEN a END",
                    "CAST(a AS DECIMAL(30, 6))"),
                choices.pick(
                    name + "formula of b",
                    "b",
                    "b",
                    "b",
                    "b",
                    "b",
                    "b",
                    "b * 2",
                    "CHAR_LENGTH(CAST(a AS STRING)) + b"),
                rows.from(),
                condition.equals("TRUE") ? "" : " WHERE " + condition);
    Relation adjusted = rows.withKey(k.equals("k") ? rows.key() : null);
    if (last && choices.chance(name + "subquery", 2)) {
      return adjusted.as("(" + query + ")");
    }
    String view = "v_" + name.strip().replaceAll("\\W", "_");
    script.append("CREATE TEMPORARY VIEW %s AS\n%s;\n".formatted(view, query));
    return adjusted.as(view);
  }

  private void sink(String name, Relation rows) {
    Map<String, String> columns = new LinkedHashMap<>();
    String key = choices.pick(name + " key", "", "", "id", "own");
    if (key.equals("own") && rows.key() != null && !rows.key().equals("s")) {
      key = rows.key();
      Stream.of(key.split(", ")).forEach(column -> columns.put(column + " STRING", column));
    } else if (!key.isEmpty() && rows.is(Relation.Trait.UNIQUE)) {
      key = "id";
      columns.put("id STRING", "CONCAT_WS('/', k, g, CAST(s AS STRING))");
    } else {
      key = "";
    }
    for (String column : List.of("k", "g", "a", "b", "x", "f")) {
      boolean shown =
          column.matches("[kab]")
              != choices.chance(name + " shows " + column, column.equals("g") ? 2 : 4);
      if (shown || columns.isEmpty() && column.equals("f")) {
        columns.put(
            column.matches("[kg]") ? column + " STRING" : column + " DOUBLE",
            column.matches("[kg]") ? column : "CAST(%s AS DOUBLE)".formatted(column));
      }
    }
    if (choices.chance(name + " shows times", 2)) {
      Stream.of("t1", "t2")
          .forEach(time -> columns.put(time + " STRING", "CAST(%s AS STRING)".formatted(time)));
    }
    List<String> order = new ArrayList<>(columns.keySet());
    Collections.rotate(order, choices.pick(name + " order", 0, 0, 1, 2));
    script.append(
        "CREATE TEMPORARY TABLE %s_out (%s%s) WITH ('connector' = 'feed');\nINSERT INTO %1$s_out SELECT %s FROM %s;\n"
            .formatted(
                name,
                String.join(", ", order),
                key.isEmpty() ? "" : ", PRIMARY KEY (%s) NOT ENFORCED".formatted(key),
                order.stream().map(columns::get).collect(joining(", ")),
                rows.from()));
  }
}
