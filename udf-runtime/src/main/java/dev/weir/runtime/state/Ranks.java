package dev.weir.runtime.state;

import dev.weir.runtime.flink.Reflected;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;

/** Reads the nodes that choose or order rows within a key. */
final class Ranks {
  private Ranks() {}

  static Rows deduplicate(Reading reading) {
    Rows input = reading.input();
    boolean last = reading.node().field("keepLastRow").isTrue();
    boolean eventTime = reading.node().field("isRowtime").isTrue();
    PlannedOperator operator =
        reading
            .operator(Kind.DEDUPLICATE)
            .with(Facet.KEY, input.typed(reading.node().field("uniqueKeys").numbers()))
            .with(
                Facet.RULE,
                (last ? "last" : "first")
                    + " row by "
                    + (eventTime ? "event" : "processing")
                    + " time")
            .withTtl(reading.ttls());
    // The first row by arrival is final, so all that is stored is that its key was seen.
    return last || eventTime ? input.updatedBy(operator.storingRows()) : input.madeBy(operator);
  }

  /** Also LIMIT, with or without ORDER BY. */
  static Rows topN(Reading reading) {
    Reflected node = reading.node();
    Rows input = reading.input();
    PlannedOperator operator = ranking(reading, Kind.TOP_N).withTtl(reading.ttls());
    Reflected strategy = node.field("rankStrategy");
    if (strategy.is("AppendFastStrategy")
        && startsWithProcessingTime(node.field("sortSpec"), input)
        && isOneAscendingColumn(node.field("sortSpec"))) {
      operator.with(Facet.LAYOUT, "a count").accumulating();
    } else {
      List<Term> unique =
          strategy.has("primaryKeys")
              ? input.columns(strategy.field("primaryKeys").numbers())
              : List.of();
      operator.with(Facet.LAYOUT, Term.of(strategy.kind(), strategy.kind(), unique)).storingRows();
    }
    return numbered(reading, input.updatedBy(operator));
  }

  static Rows windowTopN(Reading reading) {
    Term window = reading.window(reading.node().field("windowing"), reading.input());
    PlannedOperator operator =
        ranking(reading, Kind.WINDOW_TOP_N).with(Facet.WINDOW, window).storingRows();
    return numbered(reading, reading.input().finishedBy(operator));
  }

  static Rows windowDeduplicate(Reading reading) {
    Reflected node = reading.node();
    Rows input = reading.input();
    return input.finishedBy(
        reading
            .operator(Kind.WINDOW_DEDUPLICATE)
            .with(Facet.KEY, input.typed(node.field("partitionKeys").numbers()))
            .with(Facet.ORDER, input.typed(node.field("orderKey").number()))
            .with(Facet.WINDOW, reading.window(node.field("windowing"), input))
            .with(Facet.RULE, node.field("keepLastRow").isTrue() ? "last row" : "first row")
            .storingRows());
  }

  /**
   * Holds the last row of each key of an upsert stream. A filter before it can only be on that key.
   */
  static Rows normalize(Reading reading) {
    Rows input = reading.input();
    return input.updatedBy(
        reading
            .operator(Kind.NORMALIZE)
            .with(Facet.KEY, input.typed(reading.node().field("uniqueKeys").numbers()))
            .with(Facet.STORED, input.stored())
            .withTtl(reading.ttls()));
  }

  static Rows sort(Reading reading) {
    return reading
        .input()
        .through(
            reading
                .operator(Kind.SORT)
                .with(Facet.ORDER, reading.order(reading.node().field("sortSpec")))
                .storingRows());
  }

  /** Measures are worked out when a match is complete, so they are no part of the state. */
  static Rows match(Reading reading) {
    Reflected spec = reading.node().field("matchSpec");
    Rows input = reading.input();
    Formulas formulas = reading.formulas();
    List<Integer> key = spec.field("partition").field("fields").numbers();
    PlannedOperator operator =
        reading
            .operator(Kind.MATCH)
            .with(Facet.KEY, input.typed(key))
            .with(Facet.ORDER, reading.order(spec.field("orderKeys")))
            .with(Facet.RULE, formulas.of(spec.field("pattern")).labelled("the pattern"))
            .with(Facet.RULE, formulas.of(spec.field("after")).labelled("AFTER MATCH"))
            .with(Facet.WINDOW, formulas.conditions(spec.optional("interval")))
            .storingRows()
            .growingIf(spec.optional("interval").isEmpty());
    new TreeMap<>(spec.field("patternDefinitions").entries())
        .forEach(
            (name, test) ->
                operator.with(Facet.RULE, Term.of("DEFINE " + name, name, formulas.of(test))));
    Term match = Term.of("a match", input.columns(key), operator.facet(Facet.RULE));
    List<Term> columns = new ArrayList<>(input.columns(key));
    spec.field("measures")
        .entries()
        .forEach((name, measure) -> columns.add(Term.of(name, formulas.of(measure), match)));
    return input
        .finishedBy(operator)
        .withGrain(match)
        .withColumns(reading.node(), reading.padded(columns, match));
  }

  static boolean startsWithProcessingTime(Reflected sortSpec, Rows input) {
    return sortSpec.field("fieldSpecs").list().stream()
        .limit(1)
        .map(field -> input.type(field.field("fieldIndex").number()))
        .anyMatch(
            type ->
                LogicalTypeChecks.canBeTimeAttributeType(type)
                    && LogicalTypeChecks.isProctimeAttribute(type));
  }

  private static boolean isOneAscendingColumn(Reflected sortSpec) {
    List<Reflected> fields = sortSpec.field("fieldSpecs").list();
    return fields.size() == 1 && fields.get(0).field("isAscendingOrder").isTrue();
  }

  private static PlannedOperator ranking(Reading reading, Kind kind) {
    Reflected node = reading.node();
    Reflected range = node.field("rankRange");
    return reading
        .operator(kind)
        .with(
            Facet.KEY, reading.input().typed(node.field("partitionSpec").field("fields").numbers()))
        .with(Facet.ORDER, reading.order(node.field("sortSpec")))
        .with(
            Facet.RULE,
            range.has("rankEnd")
                ? "ranks " + range.field("rankStart") + " to " + range.field("rankEnd")
                : range.toString());
  }

  private static Rows numbered(Reading reading, Rows rows) {
    Reflected node = reading.node();
    Term rank =
        Term.of(
            "ROW_NUMBER()",
            rows.columns(node.field("partitionSpec").field("fields").numbers()),
            reading.order(node.field("sortSpec")));
    return rows.withColumns(node, reading.padded(rows.columns(), rank));
  }
}
