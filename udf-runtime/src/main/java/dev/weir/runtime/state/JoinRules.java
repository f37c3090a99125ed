package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.JoinNodes;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** The rules for joins. */
final class JoinRules {
  private JoinRules() {}

  static Rows regular(JoinNodes.Regular node, NodeContext context) {
    JoinNodes.Condition on = node.on;
    PlannedOperator operator =
        keyed(context, on, Kind.JOIN).with(Facet.RULE, typeOf(on)).withTtl(node.ttls);
    for (int side = 0; side < 2; side++) {
      Rows input = context.inputs().get(side);
      List<List<Integer>> keys = node.upsertKeys.get(side);
      List<Term> unique =
          keys.stream()
              .map(input::columns)
              .map(key -> Term.of(Term.labels(key), key))
              .collect(toList());
      operator.with(
          Facet.LAYOUT,
          Term.of(unique.isEmpty() ? "every row" : "by " + Term.labels(unique), Term.sorted(unique))
              .definedAs(storageOf(input, keys, side == 0 ? on.leftKey : on.rightKey)));
      if (!keys.isEmpty()) {
        operator.findingRowsByKey(side);
      }
    }
    if (on.type == JoinNodes.Type.INNER) {
      return joined(node, context, on, operator, Rows::madeBy);
    }
    // Any other join counts each row's partners, so its whole condition is in the state.
    operator.with(Facet.RULE, conditions(context, on)).besidesId(Facet.RULE, nullsOf(on));
    return joined(node, context, on, operator, Rows::updatedBy);
  }

  /**
   * Flink keeps one row for a join key that is unique, and else a map by the first shortest unique
   * key.
   */
  private static Object storageOf(
      Rows input, List<List<Integer>> uniqueKeys, List<Integer> joinKey) {
    if (uniqueKeys.stream().anyMatch(joinKey::containsAll)) {
      return "one row";
    }
    return input.typed(
        uniqueKeys.stream()
            .reduce((one, other) -> one.size() <= other.size() ? one : other)
            .orElse(List.of()));
  }

  static Rows interval(JoinNodes.Interval node, NodeContext context) {
    Term left = context.inputs().get(0).columns().get(node.leftTime);
    Term right = context.inputs().get(1).columns().get(node.rightTime);
    String span = node.lowerMillis + " to " + node.upperMillis + " ms";
    PlannedOperator operator =
        keyed(context, node.on, Kind.INTERVAL_JOIN)
            .with(Facet.RULE, typeOf(node.on))
            .with(Facet.WINDOW, Term.of(span, span, left, right))
            .waitingForWatermarksIf(node.byEventTime);
    if (node.on.type != JoinNodes.Type.INNER) {
      // Each row is stored with whether it has had a partner.
      operator.besidesId(Facet.RULE, nullsOf(node.on));
      conditions(context, node.on).forEach(condition -> operator.besidesId(Facet.RULE, condition));
    }
    return joined(node, context, node.on, operator, Rows::madeBy);
  }

  /** Rows wait unjoined here, so the join's type is no part of the state. */
  static Rows temporal(JoinNodes.Temporal node, NodeContext context) {
    PlannedOperator operator =
        keyed(context, node.on, Kind.TEMPORAL_JOIN)
            .with(Facet.ORDER, context.input().columns().get(node.leftTime))
            .expiringAfter(node.ttls)
            .waitingForWatermarksIf(node.rightTime >= 0)
            .findingRowsByKey(1);
    if (node.rightTime >= 0) {
      operator.besidesId(Facet.ORDER, context.inputs().get(1).columns().get(node.rightTime));
    }
    return joined(
        node,
        context,
        node.on,
        operator,
        context.input().isUpdating() ? Rows::madeBy : Rows::finishedBy);
  }

  static Rows window(JoinNodes.Windowed node, NodeContext context) {
    PlannedOperator operator =
        keyed(context, node.on, Kind.WINDOW_JOIN)
            .with(Facet.WINDOW, context.window(node.left, context.inputs().get(0)))
            .with(Facet.WINDOW, context.window(node.right, context.inputs().get(1)))
            .waitingForWatermarksIf(node.left.isByEventTime());
    return joined(node, context, node.on, operator, Rows::finishedBy);
  }

  /** It has state only if it is asynchronous, or repeats its answers for retractions. */
  static Rows lookup(JoinNodes.Lookup node, NodeContext context) {
    Rows input = context.input();
    Endpoint endpoint = new Endpoint(node.table.table);
    List<String> names = node.table.columns;
    List<Term> key = new ArrayList<>();
    node.key.forEach(
        (column, value) -> {
          Term given = context.formulas().of(value);
          key.add(Term.of(given.label(), names.get(column), given));
        });
    Formulas found =
        context.formulas(
            names.stream()
                .map(name -> Term.of(name, endpoint.identity(), name, new Term.Unordered(key)))
                .collect(toList()));
    List<Term> looked =
        node.table.projection == null ? found.columns() : found.ofAll(node.table.projection);
    List<Term> columns = Stream.concat(input.columns().stream(), looked.stream()).collect(toList());
    PlannedOperator operator =
        context.operator(Kind.LOOKUP_JOIN).on(endpoint).with(Facet.TARGET, endpoint.identity());
    if (node.storesAnswers) {
      operator
          .with(Facet.KEY, Term.sorted(key))
          .with(Facet.ACCUMULATORS, looked)
          .with(Facet.LAYOUT, "its answers")
          .accumulating()
          .withTtl(node.ttls);
    } else {
      operator.storingRows();
    }
    return input
        .through(operator)
        .filtered(found.conditions(node.table.filter))
        .filtered(context.formulas(columns).conditions(node.rest))
        .alsoFiltered(
            node.outer || !input.isUpdating()
                ? List.of()
                : List.of(
                    Term.of(
                        "a row in " + endpoint.name(),
                        endpoint.identity(),
                        new Term.Unordered(key))))
        .withColumns(node, columns);
  }

  private static PlannedOperator keyed(NodeContext context, JoinNodes.Condition on, Kind kind) {
    Rows left = context.inputs().get(0);
    Rows right = context.inputs().get(1);
    PlannedOperator operator =
        context
            .operator(kind)
            .with(Facet.KEY, left.typed(on.leftKey))
            .with(Facet.KEY, right.typed(on.rightKey))
            .with(Facet.STORED, left.stored())
            .with(Facet.STORED, onTheRight(right.stored()))
            .accumulating();
    if (left.stored().equals(right.stored())) {
      // Only their filters tell such sides apart, and they must not change places unseen.
      operator.with(
          Facet.GRAIN, Term.of("the filters of its two sides", left.history(), right.history()));
    }
    return new Equivalence(Map.of()).same(left.origin(), right.origin())
        ? operator.besidesId(Facet.LAYOUT, selectionsOf(left, right))
        : operator;
  }

  /**
   * The same rows can reach both sides, of which one has been deduplicated. No id and no origin
   * says which.
   */
  private static Term selectionsOf(Rows left, Rows right) {
    return Term.of(
        "the steps before its two sides",
        Stream.of(left, right)
            .map(
                side ->
                    new Term.Unordered(
                        side.producers().stream()
                            .flatMap(producer -> producer.upstream().stream())
                            .filter(step -> step.kind().isAkinTo(Kind.DEDUPLICATE))
                            .map(PlannedOperator::definition)
                            .collect(toList())))
            .collect(toList()));
  }

  private static Rows joined(
      Node node,
      NodeContext context,
      JoinNodes.Condition on,
      PlannedOperator operator,
      BiFunction<Rows, PlannedOperator, Rows> passage) {
    Term pair =
        Term.of(
            "a joined row",
            operator.kind(),
            typeOf(on),
            context.inputs().get(0).columns(on.leftKey),
            context.inputs().get(1).columns(on.rightKey));
    return passage
        .apply(Rows.merged(context.inputs()), operator)
        .withGrain(pair)
        .withOrigin(on.rejectsNulls, operator.facet(Facet.WINDOW))
        .filtered(conditions(context, on))
        .withColumns(node, columns(context));
  }

  private static List<Term> columns(NodeContext context) {
    List<Term> columns = new ArrayList<>(context.inputs().get(0).columns());
    columns.addAll(onTheRight(context.inputs().get(1).columns()));
    return columns;
  }

  /** The right side's are marked, or a self-join's two sides would read as one. */
  static List<Term> onTheRight(List<Term> terms) {
    return terms.stream().map(term -> Term.of(term.label(), "right", term)).collect(toList());
  }

  private static List<Term> conditions(NodeContext context, JoinNodes.Condition on) {
    return context.formulas(columns(context)).conditions(on.rest);
  }

  private static Term nullsOf(JoinNodes.Condition on) {
    return Term.of(
        on.rejectsNulls.contains(false) ? "NULL keys match" : "NULL keys do not match",
        on.rejectsNulls);
  }

  private static String typeOf(JoinNodes.Condition on) {
    return on.type + " JOIN";
  }
}
