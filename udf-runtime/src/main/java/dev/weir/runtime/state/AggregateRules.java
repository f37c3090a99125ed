package dev.weir.runtime.state;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.AggregateCall;
import dev.weir.runtime.model.AggregateNodes;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.Window;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;

/** The rules for aggregations. */
final class AggregateRules {
  /** Their accumulators mean the same after their argument's type was widened. */
  private static final Set<String> BY_VALUE = Set.of("SUM", "$SUM0", "COUNT", "MIN", "MAX", "AVG");

  /** They are part of the ids. */
  private static final Map<Window.Property, String> PROPERTIES =
      Map.of(
          Window.Property.START,
          "WindowStart",
          Window.Property.END,
          "WindowEnd",
          Window.Property.EVENT_TIME,
          "RowtimeAttribute",
          Window.Property.PROCESSING_TIME,
          "ProctimeAttribute");

  private AggregateRules() {}

  static Rows aggregate(AggregateNodes.Aggregate node, NodeContext context) {
    Rows input = context.input();
    PlannedOperator operator = grouping(context, node.kind, node.key, node.calls);
    List<Term> columns = new ArrayList<>(input.columns(node.key));
    if (node.window == null) {
      operator.withTtl(node.ttls);
      Term group = groupOf(columns);
      if (node.kind == Kind.GROUP_AGGREGATE) {
        columns.addAll(results(operator, node.calls, input.columns(), input.types(), group));
      }
      return input
          .updatedBy(operator)
          .withGrain(group)
          .withColumns(node, context.padded(columns, operator.meaning()));
    }
    Term window =
        node.kind == Kind.GROUP_WINDOW
            ? context.groupWindow(node.window)
            : context.window(node.window, input);
    operator.with(Facet.WINDOW, window).waitingForWatermarksIf(node.window.isByEventTime());
    Term group = Term.of(window.label(), input.columns(node.key), window);
    columns.addAll(results(operator, node.calls, input.columns(), input.types(), group));
    for (Window.Property property : node.properties) {
      String name = requireNonNull(PROPERTIES.get(property));
      columns.add(Term.of(name, name, window));
    }
    return input.finishedBy(operator).withGrain(group).withColumns(node, columns);
  }

  static Rows incremental(AggregateNodes.Incremental node, NodeContext context) {
    Rows input = context.input();
    PlannedOperator operator =
        grouping(context, Kind.INCREMENTAL_AGGREGATE, node.key, node.calls).withTtl(node.ttls);
    List<Term> key = input.columns(node.key);
    return input
        .updatedBy(operator)
        .withGrain(groupOf(key))
        .withColumns(
            node,
            context.padded(
                node.finalKey.stream().map(key::get).collect(toList()), operator.meaning()));
  }

  static Rows afterIncremental(AggregateNodes.AfterIncremental node, NodeContext context) {
    Rows input = context.input();
    PlannedOperator operator =
        context
            .operator(Kind.GROUP_AGGREGATE)
            .with(Facet.KEY, input.typed(node.key))
            .with(Facet.ACCUMULATORS, termsOf(node.calls, at -> Term.plain("partial result " + at)))
            .accumulating()
            .withTtl(node.ttls);
    return input
        .updatedBy(operator)
        .withColumns(node, context.padded(input.columns(node.key), operator.meaning()));
  }

  static Rows over(AggregateNodes.Over node, NodeContext context) {
    Rows input = context.input();
    List<Term> constants = context.formulas().ofAll(node.constants);
    List<Term> operands = followedBy(input.stored().subList(0, node.inputColumns), constants);
    String extent =
        node.frame.offset != null
            ? context.formulas(operands).of(node.frame.offset).label() + " PRECEDING"
            : node.frame.unbounded ? "UNBOUNDED PRECEDING" : "CURRENT ROW";
    Term frame = Term.plain((node.frame.rows ? "ROWS " : "RANGE ") + extent);
    List<Term> key = input.typed(node.key);
    List<Term> order = context.order(node.order);
    PlannedOperator operator =
        context
            .operator(Kind.OVER_AGGREGATE)
            .with(Facet.KEY, key)
            .with(Facet.ORDER, order)
            .with(Facet.WINDOW, frame)
            .with(Facet.ACCUMULATORS, termsOf(node.calls.list, operands::get))
            .waitingForWatermarksIf(
                context.startsWith(ColumnType.TimeAttribute.EVENT_TIME, node.order));
    if (node.frame.unbounded
        && context.startsWith(ColumnType.TimeAttribute.PROCESSING_TIME, node.order)) {
      // This one holds no rows back. The others expire by timers, which any TTL can take over.
      operator.accumulating().withTtl(node.ttls);
    } else {
      List<Duration> ttls = node.frame.unbounded || node.frame.rows ? node.ttls : List.of();
      operator.storingRows().expiringAfter(ttls).growingIf(ttls.contains(Duration.ZERO));
    }
    List<Term> results =
        results(
            operator,
            node.calls,
            followedBy(input.columns().subList(0, node.inputColumns), constants),
            followedBy(
                input.types().subList(0, node.inputColumns),
                node.constants.stream().map(constant -> constant.type).collect(toList())),
            key,
            order,
            frame);
    return input.through(operator).withColumns(node, followedBy(input.columns(), results));
  }

  private static PlannedOperator grouping(
      NodeContext context, Kind kind, List<Integer> key, AggregateNodes.Calls calls) {
    PlannedOperator operator =
        context
            .operator(kind)
            .with(Facet.KEY, context.input().typed(key))
            .with(Facet.ACCUMULATORS, termsOf(calls.list, context.input()::typed))
            .accumulating();
    if (calls.retracting != null) {
      // Taking rows back needs a count, and other accumulators for such as MAX.
      Term retractions = Term.of("with retractions", calls.retracting);
      operator.with(
          Facet.LAYOUT,
          calls.accumulators == null ? retractions : retractions.definedAs("retractions"));
    }
    return operator;
  }

  private static Term groupOf(List<Term> key) {
    return Term.of("a group by " + Term.labels(key), List.copyOf(key));
  }

  /** Gives the calls' columns in the output, and tells the operator what it stores for each. */
  private static List<Term> results(
      PlannedOperator operator,
      AggregateNodes.Calls calls,
      List<Term> operands,
      List<ColumnType> types,
      Object... over) {
    List<StoredAggregate> stored = new ArrayList<>();
    for (AggregateCall call : calls.list) {
      Term typed = operator.facet(Facet.ACCUMULATORS).get(stored.size());
      List<Term> arguments = call.arguments.stream().map(operands::get).collect(toList());
      List<Term> condition = call.filter < 0 ? List.of() : List.of(operands.get(call.filter));
      Term term =
          BY_VALUE.contains(call.function.identity)
              ? typed.definedAs(call.function.identity, call.distinct, arguments, condition)
              : typed;
      // An average is rounded to its type's scale.
      Term rounded =
          call.function.identity.equals("AVG") ? term.definedAs(term, call.type.scale) : term;
      Term result = Term.of(term.label(), followedBy(List.of(rounded), List.of(over)).toArray());
      stored.add(
          new StoredAggregate(
              call,
              term,
              arguments,
              call.arguments.stream().map(types::get).collect(toList()),
              condition,
              result));
    }
    if (calls.accumulators != null) {
      operator.aggregating(stored, calls.accumulators);
    }
    return stored.stream().map(aggregate -> aggregate.result).collect(toList());
  }

  private static List<Term> termsOf(List<AggregateCall> calls, IntFunction<Term> operand) {
    List<Term> terms = new ArrayList<>();
    for (AggregateCall call : calls) {
      List<Term> arguments = call.arguments.stream().map(operand::apply).collect(toList());
      List<Term> condition = call.filter < 0 ? List.of() : List.of(operand.apply(call.filter));
      String distinct = call.distinct ? "DISTINCT " : "";
      String label =
          call.function.name.replace("$SUM0", "SUM")
              + "("
              + distinct
              + (arguments.isEmpty() ? "*" : Term.labels(arguments))
              + ")"
              + (condition.isEmpty() ? "" : " FILTER (" + Term.labels(condition) + ")");
      terms.add(
          Term.of(
              label, call.function.identity, distinct, arguments, condition, call.ignoresNulls));
    }
    return terms;
  }

  private static <T> List<T> followedBy(List<? extends T> first, List<? extends T> second) {
    List<T> all = new ArrayList<>(first);
    all.addAll(second);
    return all;
  }
}
