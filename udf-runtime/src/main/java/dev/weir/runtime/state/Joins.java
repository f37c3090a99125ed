package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.ContextResolvedTable;

/** Reads the joins. */
final class Joins {
  private Joins() {}

  static Rows regular(Reading reading) {
    Reflected spec = reading.node().field("joinSpec");
    PlannedOperator operator =
        keyed(reading, spec, Kind.JOIN).with(Facet.RULE, typeOf(spec)).withTtl(reading.ttls());
    List<String> sides = List.of("leftUpsertKeys", "rightUpsertKeys");
    for (int side = 0; side < 2; side++) {
      Rows input = reading.inputs().get(side);
      List<Term> unique =
          reading.node().optional(sides.get(side)).map(Reflected::list).orElse(List.of()).stream()
              .map(key -> input.columns(key.numbers()))
              .map(key -> Term.of(Term.labels(key), key))
              .collect(toList());
      operator.with(
          Facet.LAYOUT,
          Term.of(
              unique.isEmpty() ? "every row" : "by " + Term.labels(unique), Rows.sorted(unique)));
    }
    if (isInner(spec)) {
      return joined(reading, spec, operator, Rows::madeBy);
    }
    // Any other join counts each row's partners, so its whole condition is in the state.
    operator.with(Facet.RULE, conditions(reading, spec));
    return joined(reading, spec, operator, Rows::updatedBy);
  }

  static Rows interval(Reading reading) {
    Reflected spec = reading.node().field("intervalJoinSpec").field("joinSpec");
    Reflected bounds = reading.node().field("intervalJoinSpec").field("windowBounds");
    Term left = reading.inputs().get(0).columns().get(bounds.field("leftTimeIdx").number());
    Term right = reading.inputs().get(1).columns().get(bounds.field("rightTimeIdx").number());
    String span = bounds.field("leftLowerBound") + " to " + bounds.field("leftUpperBound") + " ms";
    PlannedOperator operator =
        keyed(reading, spec, Kind.INTERVAL_JOIN)
            .with(Facet.RULE, typeOf(spec))
            .with(Facet.WINDOW, Term.of(span, span, left, right));
    return joined(reading, spec, operator, Rows::madeBy);
  }

  /** Rows wait unjoined here, so the join's type is no part of the state. */
  static Rows temporal(Reading reading) {
    Reflected spec = reading.node().field("joinSpec");
    Term time =
        reading.input().columns().get(reading.node().field("leftTimeAttributeIndex").number());
    PlannedOperator operator =
        keyed(reading, spec, Kind.TEMPORAL_JOIN)
            .with(Facet.ORDER, time)
            .expiringAfter(reading.ttls());
    return joined(
        reading, spec, operator, reading.input().isUpdating() ? Rows::madeBy : Rows::finishedBy);
  }

  static Rows window(Reading reading) {
    Reflected spec = reading.node().field("joinSpec");
    PlannedOperator operator =
        keyed(reading, spec, Kind.WINDOW_JOIN)
            .with(
                Facet.WINDOW,
                reading.window(reading.node().field("leftWindowing"), reading.inputs().get(0)))
            .with(
                Facet.WINDOW,
                reading.window(reading.node().field("rightWindowing"), reading.inputs().get(1)));
    return joined(reading, spec, operator, Rows::finishedBy);
  }

  /** It has state only if it is asynchronous, or repeats its answers for retractions. */
  static Rows lookup(Reading reading, CatalogManager catalogs) {
    Reflected node = reading.node();
    Rows input = reading.input();
    Reflected spec = node.field("temporalTableSourceSpec");
    ContextResolvedTable table =
        spec.field("tableSourceSpec").field("contextResolvedTable").as(ContextResolvedTable.class);
    Endpoint endpoint = new Endpoint(table, catalogs);
    List<String> names =
        spec.field("outputType").call("getFieldNames").list().stream()
            .map(Reflected::toString)
            .collect(toList());
    List<Term> key = new ArrayList<>();
    node.field("lookupKeys")
        .entries()
        .forEach(
            (index, value) -> {
              Term given =
                  value.has("index")
                      ? input.columns().get(value.field("index").number())
                      : reading.formulas().of(value.field("literal"));
              key.add(Term.of(given.label(), names.get(Integer.parseInt(index)), given));
            });
    Formulas found =
        reading.formulas(
            names.stream()
                .map(name -> Term.of(name, endpoint.identity(), name, Rows.sorted(key)))
                .collect(toList()));
    List<Term> looked =
        node.optional("projectionOnTemporalTable").map(found::ofAll).orElseGet(found::columns);
    List<Term> columns = Stream.concat(input.columns().stream(), looked.stream()).collect(toList());

    PlannedOperator operator =
        reading.operator(Kind.LOOKUP_JOIN).on(endpoint).with(Facet.TARGET, endpoint.identity());
    if (node.field("upsertMaterialize").isTrue()) {
      operator
          .with(Facet.KEY, Rows.sorted(key))
          .with(Facet.ACCUMULATORS, looked)
          .with(Facet.LAYOUT, "its answers")
          .accumulating()
          .withTtl(reading.ttls());
    } else {
      operator.storingRows();
    }
    return input
        .through(operator)
        .filtered(found.conditions(node.optional("filterOnTemporalTable")))
        .filtered(reading.formulas(columns).conditions(node.optional("remainingJoinCondition")))
        .withColumns(node, columns);
  }

  private static PlannedOperator keyed(Reading reading, Reflected spec, Kind kind) {
    Rows left = reading.inputs().get(0);
    Rows right = reading.inputs().get(1);
    PlannedOperator operator =
        reading
            .operator(kind)
            .with(Facet.KEY, left.typed(spec.field("leftKeys").numbers()))
            .with(Facet.KEY, right.typed(spec.field("rightKeys").numbers()))
            .with(Facet.STORED, left.stored())
            .with(
                Facet.STORED,
                right.stored().stream()
                    .map(term -> Term.of(term.label(), "right", term))
                    .collect(toList()))
            .accumulating();
    if (left.stored().equals(right.stored())) {
      // Only their filters tell such sides apart, and they must not change places unseen.
      operator.with(
          Facet.GRAIN, Term.of("the filters of its two sides", left.history(), right.history()));
    }
    return operator;
  }

  private static Rows joined(
      Reading reading,
      Reflected spec,
      PlannedOperator operator,
      BiFunction<Rows, PlannedOperator, Rows> passage) {
    Rows left = reading.inputs().get(0);
    Rows right = reading.inputs().get(1);
    Term pair =
        Term.of(
            "a joined row",
            operator.kind(),
            typeOf(spec),
            left.columns(spec.field("leftKeys").numbers()),
            right.columns(spec.field("rightKeys").numbers()));
    return passage
        .apply(Rows.merged(reading.inputs()), operator)
        .filtered(conditions(reading, spec))
        .withGrain(pair)
        .withColumns(reading.node(), columns(reading));
  }

  /** The right side's are marked, or a self-join's two sides would read as one. */
  private static List<Term> columns(Reading reading) {
    List<Term> columns = new ArrayList<>(reading.inputs().get(0).columns());
    reading
        .inputs()
        .get(1)
        .columns()
        .forEach(term -> columns.add(Term.of(term.label(), "right", term)));
    return columns;
  }

  private static List<Term> conditions(Reading reading, Reflected spec) {
    return reading.formulas(columns(reading)).conditions(spec.optional("nonEquiCondition"));
  }

  private static String typeOf(Reflected spec) {
    return spec.field("joinType").as(Enum.class).name() + " JOIN";
  }

  private static boolean isInner(Reflected spec) {
    return typeOf(spec).startsWith("INNER");
  }
}
