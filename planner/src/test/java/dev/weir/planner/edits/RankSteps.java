package dev.weir.planner.edits;

import java.util.Set;

/** Generates the steps that choose rows within a key. */
final class RankSteps {
  private final Choices choices;
  private final String name;
  private final Relation input;

  RankSteps(Choices choices, String name, Relation input) {
    this.choices = choices;
    this.name = name;
    this.input = input;
  }

  Relation deduplicate() {
    boolean byArrival = input.is(Relation.Trait.ORDERED) && choices.chance(name + "by arrival", 2);
    String direction = choices.pick(name + "direction", "ASC", "DESC");
    String key = choices.pick(name + "key", "k", "k, g", "g, k", "f");
    Relation rows =
        input.as(
            numbered(
                Relation.COLUMNS,
                key,
                (byArrival ? "PROCTIME()" : input.time()) + " " + direction,
                input.from(),
                "= 1"));
    return byArrival && direction.equals("ASC")
        ? rows
        : rows.updating().withKey(key.equals("f") ? null : key);
  }

  Relation topN() {
    String key = choices.pick(name + "key", "k", "g", "f");
    return input
        .as(
            numbered(
                withRank(),
                key,
                order(),
                input.from(),
                "<= " + choices.pick(name + "ranks", 2, 1, 3)))
        .updating();
  }

  Relation inWindow() {
    String windows =
        JobGenerator.windowed(
            "TUMBLE",
            input,
            null,
            "INTERVAL '%d' SECOND".formatted(choices.pick(name + "size", 12, 24)));
    String key = "window_start, window_end, " + choices.pick(name + "key", "k", "g");
    boolean byTime = input.is(Relation.Trait.DISTINCT_TIMES) && choices.chance(name + "by time", 2);
    String query =
        byTime
            ? numbered(
                Relation.COLUMNS,
                key,
                input.time() + " " + choices.pick(name + "direction", "ASC", "DESC"),
                windows,
                "= 1")
            : numbered(
                withRank(), key, order(), windows, "<= " + choices.pick(name + "ranks", 2, 1));
    return input.as(query).withTime(null).without(Relation.Trait.ORDERED);
  }

  Relation match() {
    String query =
        """
        SELECT * FROM (SELECT k, g AS g0, a AS a0, b AS b0, x AS x0, f AS f0, s AS s0, %s AS ts FROM %s) MATCH_RECOGNIZE (PARTITION BY k ORDER BY ts
          MEASURES P.g0 AS g, %s.a0 AS a, R.b0 AS b, P.x0 AS x, R.f0 AS f, P.s0 AS s, MATCH_ROWTIME(ts) AS t1, P.ts AS t2
          AFTER MATCH %s PATTERN (%s) DEFINE P AS P.f0 > %d, R AS R.f0 < 9)"""
            .formatted(
                input.time(),
                input.from(),
                choices.pick(name + "measure", "P", "R"),
                choices.pick(name + "skip", "SKIP TO NEXT ROW", "SKIP PAST LAST ROW"),
                choices.pick(name + "pattern", "P R", "P Q R"),
                choices.pick(name + "definition", 0, 3));
    return new Relation(query, null, null, Set.of())
        .with(Relation.Trait.UNIQUE, input.is(Relation.Trait.UNIQUE));
  }

  private String withRank() {
    return choices.chance(name + "shows rank", 3)
        ? Relation.COLUMNS.replace("b,", "n AS b,")
        : Relation.COLUMNS;
  }

  /** With no ties between rows that differ. */
  private String order() {
    return choices.pick(name + "by", "b", "a", "f")
        + " "
        + choices.pick(name + "direction", "DESC", "ASC")
        + ", k, g, s";
  }

  private static String numbered(
      String columns, String key, String order, String from, String limit) {
    return "SELECT %s FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY %s ORDER BY %s) AS n FROM %s) WHERE n %s"
        .formatted(columns, key, order, from, limit);
  }
}
