package dev.weir.runtime.flink.plan;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.Accumulators;
import dev.weir.runtime.model.AggregateCall;
import dev.weir.runtime.model.AggregateNodes;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.Node;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the exec nodes that aggregate. */
final class AggregateAdapter {
  private static final Logger LOG = LoggerFactory.getLogger(AggregateAdapter.class);

  private final Reflected planner;
  private final ExpressionAdapter expressions;
  private final Map<Accumulators, AccumulatorAdapter> read = new IdentityHashMap<>();

  AggregateAdapter(Reflected planner, ExpressionAdapter expressions) {
    this.planner = planner;
    this.expressions = expressions;
  }

  /** The definition is the node that holds the key and the calls: this one, or its local phase. */
  Node group(Node.Header header, Reflected node, Reflected definition) {
    Kind kind =
        node.is("StreamExecGroupTableAggregate") ? Kind.TABLE_AGGREGATE : Kind.GROUP_AGGREGATE;
    Accumulators accumulators =
        kind == Kind.TABLE_AGGREGATE || reusesACount(node)
            ? null
            : accumulators(
                () ->
                    AccumulatorAdapter.of(
                        planner,
                        inputTypeOf(definition),
                        definition.field("aggCalls"),
                        definition.field("aggCallNeedRetractions").as(boolean[].class),
                        definition.field("needRetraction").isTrue()));
    return new AggregateNodes.Aggregate(
        header,
        kind,
        definition.field("grouping").numbers(),
        calls(definition, accumulators),
        null,
        List.of(),
        node.field("generateUpdateBefore").isTrue());
  }

  /** The last phase of a split aggregation counts its rows by a sum of the phase before. */
  private static boolean reusesACount(Reflected node) {
    return node.has("indexOfCountStar") && node.optional("indexOfCountStar").isPresent();
  }

  Node incremental(Node.Header header, Reflected node, Reflected definition) {
    return new AggregateNodes.Incremental(
        header,
        definition.field("grouping").numbers(),
        calls(definition, null),
        node.field("finalAggGrouping").numbers());
  }

  Node afterIncremental(Node.Header header, Reflected node) {
    return new AggregateNodes.AfterIncremental(
        header, node.field("grouping").numbers(), callsOf(node.field("aggCalls")));
  }

  Node window(Node.Header header, Reflected node, Reflected definition) {
    return new AggregateNodes.Aggregate(
        header,
        Kind.WINDOW_AGGREGATE,
        definition.field("grouping").numbers(),
        calls(
            definition,
            accumulators(
                () -> AccumulatorAdapter.ofWindow(planner, inputTypeOf(definition), definition))),
        WindowAdapter.of(definition.field("windowing")),
        WindowAdapter.propertiesOf(node),
        false);
  }

  Node groupWindow(Node.Header header, Reflected node) {
    return new AggregateNodes.Aggregate(
        header,
        Kind.GROUP_WINDOW,
        node.field("grouping").numbers(),
        calls(
            node,
            uniform(
                inputTypeOf(node), node.field("aggCalls"), node.field("needRetraction").isTrue())),
        WindowAdapter.ofGroup(node.field("window"), header.inputs.get(0)),
        WindowAdapter.propertiesOf(node),
        false);
  }

  Node over(Node.Header header, Reflected node) {
    Reflected spec = node.field("overSpec");
    // A stream has one window for each node.
    Reflected group = spec.field("groups").list().get(0);
    Reflected lower = group.field("lowerBound");
    boolean unbounded = lower.call("isUnbounded").isTrue();
    List<LogicalType> operands = new ArrayList<>(inputTypeOf(node).getChildren());
    spec.field("constants")
        .list()
        .forEach(
            constant -> operands.add(ExpressionAdapter.logicalTypeOf(constant.call("getType"))));
    Reflected calls = group.field("aggCalls");
    return new AggregateNodes.Over(
        header,
        spec.field("partition").field("fields").numbers(),
        WindowAdapter.orderOf(group.field("sort")),
        new AggregateNodes.Frame(
            group.field("isRows").isTrue(),
            unbounded,
            unbounded || lower.call("isCurrentRow").isTrue()
                ? null
                : expressions.of(lower.call("getOffset"))),
        new AggregateNodes.Calls(
            callsOf(calls),
            null,
            uniform(RowType.of(operands.toArray(new LogicalType[0])), calls, !unbounded)),
        spec.field("originalInputFields").number(),
        expressions.ofAll(spec.field("constants")));
  }

  AccumulatorAdapter behind(Accumulators accumulators) {
    return requireNonNull(read.get(accumulators));
  }

  private @Nullable Accumulators uniform(RowType input, Reflected calls, boolean retracts) {
    boolean[] retracting = new boolean[calls.list().size()];
    Arrays.fill(retracting, retracts);
    return accumulators(() -> AccumulatorAdapter.of(planner, input, calls, retracting, retracts));
  }

  /** Only a migration needs them, so a job runs without. */
  private @Nullable Accumulators accumulators(Supplier<AccumulatorAdapter> ask) {
    try {
      AccumulatorAdapter adapter = ask.get();
      Accumulators layout = adapter.layout();
      read.put(layout, adapter);
      return layout;
    } catch (RuntimeException e) {
      LOG.warn(
          "Cannot read the accumulators of an aggregation, so its state cannot be migrated", e);
      return null;
    }
  }

  private AggregateNodes.Calls calls(Reflected definition, @Nullable Accumulators accumulators) {
    List<Boolean> retracting =
        definition.has("aggCallNeedRetractions")
            ? definition.field("aggCallNeedRetractions").list().stream()
                .map(Reflected::isTrue)
                .collect(toList())
            : List.of();
    return new AggregateNodes.Calls(
        callsOf(definition.field("aggCalls")),
        definition.field("needRetraction").isTrue() ? retracting : null,
        accumulators);
  }

  private List<AggregateCall> callsOf(Reflected calls) {
    return calls.list().stream()
        .map(
            call ->
                new AggregateCall(
                    ExpressionAdapter.functionOf(call.call("getAggregation")),
                    call.call("getArgList").numbers(),
                    call.field("filterArg").number(),
                    call.call("isDistinct").isTrue(),
                    call.call("ignoreNulls").isTrue(),
                    expressions.typeOf(call)))
        .collect(toList());
  }

  private static RowType inputTypeOf(Reflected node) {
    return ExecNodes.typeOf(ExecNodes.inputsOf(node).get(0));
  }
}
