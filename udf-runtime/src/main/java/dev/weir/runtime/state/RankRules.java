package dev.weir.runtime.state;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.RankNodes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The rules for nodes that choose or order rows within a key. */
final class RankRules {
  /** They are part of the ids. */
  private static final Map<RankNodes.Strategy, String> STRATEGIES =
      Map.of(
          RankNodes.Strategy.APPEND,
          "AppendFastStrategy",
          RankNodes.Strategy.UPDATE,
          "UpdateFastStrategy",
          RankNodes.Strategy.RETRACT,
          "RetractStrategy");

  private RankRules() {}

  static Rows deduplicate(RankNodes.Deduplicate node, NodeContext context) {
    Rows input = context.input();
    String which = node.keepsLast ? "last row" : "first row";
    if (node.window != null) {
      return input.finishedBy(
          context
              .operator(Kind.WINDOW_DEDUPLICATE)
              .with(Facet.KEY, input.typed(node.key))
              .with(Facet.ORDER, input.typed(node.time))
              .with(Facet.WINDOW, context.window(node.window, input))
              .with(Facet.RULE, which)
              .storingRows()
              .waitingForWatermarksIf(node.window.isByEventTime()));
    }
    boolean eventTime = node.time >= 0;
    PlannedOperator operator =
        context
            .operator(Kind.DEDUPLICATE)
            .with(Facet.KEY, input.typed(node.key))
            .with(Facet.RULE, which + " by " + (eventTime ? "event" : "processing") + " time")
            .withTtl(node.ttls)
            // Its mini-batches end by the watermark.
            .waitingForWatermarksIf(eventTime && context.plan().miniBatches);
    if (eventTime) {
      operator.besidesId(Facet.ORDER, input.columns().get(node.time));
    }
    // The first row by arrival is final, so all that is stored is that its key was seen.
    return node.keepsLast || eventTime
        ? input.updatedBy(operator.storingRows())
        : input.madeBy(operator);
  }

  static Rows rank(RankNodes.Rank node, NodeContext context) {
    Rows input = context.input();
    PlannedOperator operator =
        context
            .operator(node.window == null ? Kind.TOP_N : Kind.WINDOW_TOP_N)
            .with(Facet.KEY, input.typed(node.key))
            .with(Facet.ORDER, context.order(node.order))
            .with(Facet.RULE, rangeOf(node.range, input));
    Rows ranked;
    if (node.window != null) {
      ranked =
          input.finishedBy(
              operator
                  .with(Facet.WINDOW, context.window(node.window, input))
                  .storingRows()
                  .waitingForWatermarksIf(node.window.isByEventTime()));
    } else if (node.strategy == RankNodes.Strategy.APPEND
        && node.order.size() == 1
        && node.order.get(0).ascending
        && context.startsWith(ColumnType.TimeAttribute.PROCESSING_TIME, node.order)) {
      ranked =
          input.updatedBy(operator.withTtl(node.ttls).with(Facet.LAYOUT, "a count").accumulating());
    } else {
      String strategy = requireNonNull(STRATEGIES.get(node.strategy));
      operator
          .withTtl(node.ttls)
          .storingRows()
          .with(
              Facet.LAYOUT,
              Term.of(strategy, strategy, input.columns(node.upsertKey))
                  .definedAs(strategy, input.typed(node.upsertKey)));
      if (node.strategy == RankNodes.Strategy.UPDATE) {
        operator.findingRowsByKey(0);
      }
      ranked = input.updatedBy(operator);
    }
    Term rank = Term.of("ROW_NUMBER()", input.columns(node.key), context.order(node.order));
    return ranked.withColumns(node, context.padded(input.columns(), rank));
  }

  private static Term rangeOf(RankNodes.Range range, Rows input) {
    if (range.lastColumn < 0) {
      return Term.plain("ranks " + range.first + " to " + range.last);
    }
    Term last = input.columns().get(range.lastColumn);
    return Term.of("ranks up to " + last.label(), "rankEnd=$" + range.lastColumn)
        .definedAs("up to", last);
  }

  /** A filter before it can only be on its key. */
  static Rows normalize(RankNodes.Normalize node, NodeContext context) {
    Rows input = context.input();
    return input.updatedBy(
        context
            .operator(Kind.NORMALIZE)
            .with(Facet.KEY, input.typed(node.key))
            .with(Facet.STORED, input.stored())
            .withTtl(node.ttls)
            .findingRowsByKey(0));
  }

  static Rows sort(RankNodes.Sort node, NodeContext context) {
    return context
        .input()
        .through(
            context
                .operator(Kind.SORT)
                .with(Facet.ORDER, context.order(node.order))
                .storingRows()
                .waitingForWatermarksIf(
                    context.startsWith(ColumnType.TimeAttribute.EVENT_TIME, node.order)));
  }

  /** Measures are worked out when a match is complete, so they are no part of the state. */
  static Rows match(RankNodes.Match node, NodeContext context) {
    Rows input = context.input();
    Formulas formulas = context.formulas();
    RankNodes.MatchPattern pattern = node.pattern;
    PlannedOperator operator =
        context
            .operator(Kind.MATCH)
            .with(Facet.KEY, input.typed(node.key))
            .with(Facet.ORDER, context.order(node.order))
            .with(Facet.RULE, formulas.of(pattern.sequence).labelled("the pattern"))
            .with(Facet.RULE, formulas.of(pattern.after).labelled("AFTER MATCH"))
            .with(Facet.WINDOW, formulas.conditions(pattern.within))
            .storingRows()
            .growingIf(pattern.within == null)
            .waitingForWatermarksIf(
                context.startsWith(ColumnType.TimeAttribute.EVENT_TIME, node.order));
    new TreeMap<>(pattern.definitions)
        .forEach(
            (name, test) ->
                operator.with(Facet.RULE, Term.of("DEFINE " + name, name, formulas.of(test))));
    Term match = Term.of("a match", input.columns(node.key), operator.facet(Facet.RULE));
    List<Term> columns = new ArrayList<>(input.columns(node.key));
    node.measures.forEach(
        (name, measure) -> columns.add(Term.of(name, formulas.of(measure), match)));
    return input
        .finishedBy(operator)
        .withGrain(match)
        .withColumns(node, context.padded(columns, match));
  }
}
