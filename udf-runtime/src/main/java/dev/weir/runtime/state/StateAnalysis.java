package dev.weir.runtime.state;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.AggregateNodes;
import dev.weir.runtime.model.JoinNodes;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.model.PlanModel;
import dev.weir.runtime.model.RankNodes;
import dev.weir.runtime.model.RowNodes;
import dev.weir.runtime.model.TableNodes;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/** Follows the rows from the sources to the sinks, and finds the operators that they pass. */
public final class StateAnalysis {
  private static final Map<Class<?>, BiFunction<Node, NodeContext, Rows>> RULES =
      Map.ofEntries(
          rule(RowNodes.Forward.class, (node, context) -> context.input()),
          rule(RowNodes.Calc.class, RowRules::calc),
          rule(RowNodes.Correlate.class, RowRules::correlate),
          rule(RowNodes.Expand.class, RowRules::expand),
          rule(RowNodes.Union.class, RowRules::union),
          rule(RowNodes.WindowFunction.class, RowRules::windowFunction),
          rule(RowNodes.Unknown.class, RowRules::unknown),
          rule(TableNodes.Scan.class, TableRules::scan),
          rule(TableNodes.Gate.class, (node, context) -> TableRules.gate(context)),
          rule(TableNodes.Router.class, TableRules::router),
          rule(TableNodes.StreamScan.class, TableRules::streamScan),
          rule(TableNodes.Materializer.class, TableRules::materializer),
          rule(TableNodes.Sink.class, TableRules::sink),
          rule(AggregateNodes.Aggregate.class, AggregateRules::aggregate),
          rule(AggregateNodes.Incremental.class, AggregateRules::incremental),
          rule(AggregateNodes.AfterIncremental.class, AggregateRules::afterIncremental),
          rule(AggregateNodes.Over.class, AggregateRules::over),
          rule(RankNodes.Deduplicate.class, RankRules::deduplicate),
          rule(RankNodes.Normalize.class, RankRules::normalize),
          rule(RankNodes.Rank.class, RankRules::rank),
          rule(RankNodes.Sort.class, RankRules::sort),
          rule(RankNodes.Match.class, RankRules::match),
          rule(JoinNodes.Regular.class, JoinRules::regular),
          rule(JoinNodes.Interval.class, JoinRules::interval),
          rule(JoinNodes.Temporal.class, JoinRules::temporal),
          rule(JoinNodes.Windowed.class, JoinRules::window),
          rule(JoinNodes.Lookup.class, JoinRules::lookup));

  private final PlanModel plan;
  private final Map<Node, Rows> outputs = new HashMap<>();
  private final Map<Node, PlannedOperator> operators = new LinkedHashMap<>();

  private StateAnalysis(PlanModel plan) {
    this.plan = plan;
  }

  /** Each has its id, and comes after those that feed it. */
  public static List<PlannedOperator> operatorsOf(PlanModel plan) {
    StateAnalysis analysis = new StateAnalysis(plan);
    for (int insert = 0; insert < plan.sinks.size(); insert++) {
      analysis.outputOf(plan.sinks.get(insert));
      PlannedOperator sink = requireNonNull(analysis.operators.get(plan.sinks.get(insert)));
      sink.feeds(sink, insert);
    }
    List<PlannedOperator> found = List.copyOf(analysis.operators.values());
    OperatorIds.name(found);
    return found;
  }

  private Rows outputOf(Node node) {
    Rows rows = outputs.get(node);
    if (rows == null) {
      List<Rows> inputs = node.inputs.stream().map(this::outputOf).collect(toList());
      rows =
          apply(
              node, new NodeContext(node, inputs, plan, operator -> operators.put(node, operator)));
      outputs.put(node, rows);
    }
    return rows;
  }

  private static Rows apply(Node node, NodeContext context) {
    return requireNonNull(RULES.get(node.getClass())).apply(node, context);
  }

  private static <N extends Node> Map.Entry<Class<?>, BiFunction<Node, NodeContext, Rows>> rule(
      Class<N> type, BiFunction<N, NodeContext, Rows> rule) {
    return Map.entry(type, (node, context) -> rule.apply(type.cast(node), context));
  }
}
