package dev.weir.planner.edits;

import java.util.List;
import java.util.Set;

/** Generates joins and set operations. */
final class JoinSteps {
  private final Choices choices;
  private final String name;
  private final Relation left;

  JoinSteps(Choices choices, String name, Relation left) {
    this.choices = choices;
    this.name = name;
    this.left = left;
  }

  Relation regular(Relation right) {
    String type =
        choices.pick(name + "type", "INNER", "INNER", "INNER", "LEFT", "LEFT", "RIGHT", "FULL");
    String hint =
        choices.pick(
            name + "ttl hint",
            "",
            "",
            "",
            "/*+ STATE_TTL('l' = '3 h') */",
            "/*+ STATE_TTL('r' = '3 h') */");
    Relation rows =
        joined(
                "SELECT %s %s, l.t1, l.t2 FROM %s l %s JOIN %s r ON %s"
                    .formatted(hint, columns(), left.from(), type, right.from(), condition()),
                right)
            .withTime(null);
    return type.equals("INNER") && !right.is(Relation.Trait.UPDATING) ? rows : rows.updating();
  }

  Relation semi(Relation right) {
    return left.as(
            "SELECT * FROM %s l WHERE %s (SELECT 1 FROM %s r WHERE %s AND r.f > 6)"
                .formatted(
                    left.from(),
                    choices.pick(name + "test", "EXISTS", "NOT EXISTS"),
                    right.from(),
                    condition()))
        .updating();
  }

  Relation interval(Relation right) {
    String type = choices.pick(name + "type", "INNER", "INNER", "LEFT", "FULL");
    Relation rows =
        joined(
            "SELECT %s, l.t1, l.t2 FROM %s l %s JOIN %s r ON %s AND r.%s BETWEEN l.%s - INTERVAL '%d' SECOND AND l.%7$s + INTERVAL '6' SECOND"
                .formatted(
                    columns(),
                    left.from(),
                    type,
                    right.from(),
                    condition(),
                    right.time(),
                    left.time(),
                    choices.pick(name + "span", 14, 20)),
            right);
    return type.equals("INNER") ? rows : rows.withTime(null);
  }

  Relation temporal() {
    return left.as(
            "SELECT %s, l.t1, l.t2 FROM %s l %s JOIN users FOR SYSTEM_TIME AS OF l.%s r ON l.k = r.k"
                .formatted(
                    columns(),
                    left.from(),
                    choices.pick(name + "type", "INNER", "LEFT"),
                    left.time()))
        .without(Relation.Trait.ORDERED);
  }

  Relation window(Relation right) {
    String size = "INTERVAL '%d' SECOND".formatted(choices.pick(name + "size", 12, 24));
    return joined(
            "SELECT %s, %s FROM (SELECT * FROM %s) l %s JOIN (SELECT * FROM %s) r ON %s AND l.window_start = r.window_start AND l.window_end = r.window_end"
                .formatted(
                    columns(),
                    JobGenerator.NO_TIMES,
                    JobGenerator.windowed("TUMBLE", left, null, size),
                    choices.pick(name + "type", "INNER", "LEFT", "FULL"),
                    JobGenerator.windowed("TUMBLE", right, null, size),
                    condition()),
            right)
        .withTime(null);
  }

  Relation lookup() {
    return left.as(
            "SELECT l.k, CONCAT(l.g, COALESCE(r.%s, '')) AS g, a, b, x, f, s, t1, t2 FROM (SELECT *, PROCTIME() AS arrival FROM %s) l %s JOIN names FOR SYSTEM_TIME AS OF l.arrival r ON l.k = r.k"
                .formatted(
                    choices.pick(name + "column", "name", "k"),
                    left.from(),
                    choices.pick(name + "type", "LEFT", "INNER")))
        .withKey(null);
  }

  Relation unionAll(Relation right) {
    List<String> tags =
        choices.pick(
            name + "tags", List.of("g", "g"), List.of("'l'", "'r'"), List.of("'r'", "'l'"));
    List<String> values =
        choices.pick(name + "values", List.of("b", "b"), List.of("b", "f"), List.of("f", "b"));
    String branch =
        "SELECT k, %s AS g, a, %s AS b, x, f, s * 2 + %d AS s, "
            + JobGenerator.NO_TIMES
            + " FROM %s";
    return new Relation(
            branch.formatted(tags.get(0), values.get(0), 0, left.from())
                + " UNION ALL "
                + branch.formatted(tags.get(1), values.get(1), 1, right.from()),
            null,
            null,
            Set.of())
        .with(
            Relation.Trait.UPDATING,
            left.is(Relation.Trait.UPDATING) || right.is(Relation.Trait.UPDATING));
  }

  Relation setOperation(Relation right) {
    String columns =
        "SELECT k, g, MOD(CAST(%s AS INT), 2) AS a FROM "
            .formatted(choices.pick(name + "value", "b", "f"));
    String query =
        "SELECT k, g, a, a + 1 AS b, a AS x, a * 7 AS f, CAST(a AS BIGINT) AS s, %s FROM (%2$s%3$s %4$s %2$s%5$s)"
            .formatted(
                JobGenerator.NO_TIMES,
                columns,
                left.from(),
                choices.pick(name + "operation", "UNION", "INTERSECT", "EXCEPT"),
                right.from());
    return new Relation(query, null, null, Set.of(Relation.Trait.UPDATING, Relation.Trait.UNIQUE));
  }

  private String columns() {
    return "l.k, %s.g, l.a, %s AS b, %s.x, %s.f, COALESCE(l.s, 0) * 1000 + COALESCE(r.s, 0) AS s"
        .formatted(
            choices.pick(name + "side of g", "r", "l"),
            choices.pick(name + "column b", "r.b", "r.a", "l.b"),
            choices.pick(name + "side of x", "r", "l"),
            choices.pick(name + "side of f", "l", "r"));
  }

  private String condition() {
    return choices.pick(
            name + "key",
            "l.k = r.k",
            "l.k = r.k",
            "l.k = r.k AND l.g = r.g",
            "l.k = r.k AND (l.a > 2) = (r.a > 2)",
            "l.k = r.k AND (l.a > 2) IS NOT DISTINCT FROM (r.a > 2)")
        + choices.pick(name + "rest", "", "", "", " AND l.f > r.f", " AND l.f < r.f + 3");
  }

  private Relation joined(String query, Relation right) {
    return left.as(query)
        .withKey(null)
        .without(Relation.Trait.ORDERED, Relation.Trait.DISTINCT_TIMES)
        .with(
            Relation.Trait.UNIQUE,
            left.is(Relation.Trait.UNIQUE)
                && right.is(Relation.Trait.UNIQUE)
                && left.key() == null);
  }
}
