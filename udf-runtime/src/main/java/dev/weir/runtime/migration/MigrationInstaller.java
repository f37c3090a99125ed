package dev.weir.runtime.migration;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.flink.plan.PlanAdapter;
import dev.weir.runtime.graph.NamedJob;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.PlannedOperator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.runtime.jobgraph.OperatorID;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamGraphHasherV2;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.api.operators.SimpleOperatorFactory;
import org.apache.flink.util.OutputTag;

/** Chains a {@link MigrationOperator} to each operator for which the script has a migration. */
public final class MigrationInstaller {
  private static final OutputTag<Void> NOTHING = new OutputTag<>("weir-migration", Types.VOID);

  /** The kinds whose keyed states {@link OperatorConversion} knows. */
  private static final Set<Kind> KINDS =
      EnumSet.of(
          Kind.DEDUPLICATE,
          Kind.TOP_N,
          Kind.WINDOW_DEDUPLICATE,
          Kind.WINDOW_TOP_N,
          Kind.GROUP_AGGREGATE,
          Kind.WINDOW_AGGREGATE,
          Kind.GROUP_WINDOW,
          Kind.OVER_AGGREGATE,
          Kind.SESSION_WINDOW,
          Kind.JOIN,
          Kind.INTERVAL_JOIN,
          Kind.TEMPORAL_JOIN,
          Kind.WINDOW_JOIN,
          Kind.NORMALIZE,
          Kind.MATERIALIZE,
          Kind.SORT);

  private MigrationInstaller() {}

  /** Why a plan must offer no migration for the operator, as the end of a sentence. */
  public static Optional<String> obstacle(NamedJob job, PlannedOperator operator) {
    Optional<String> finished =
        Optional.of("its sources end, and Flink cannot change an operator that has finished");
    return whyNotInstalled(job, operator)
        .or(() -> finished.filter(unused -> job.finishes(nodesOf(job, operator).get(0))));
  }

  /** Sources that end are no reason, since a preview of any script has those. */
  private static Optional<String> whyNotInstalled(NamedJob job, PlannedOperator operator) {
    List<StreamNode> nodes = nodesOf(job, operator);
    if (!KINDS.contains(operator.kind())
        || nodes.size() != 1
        || nodes.get(0).getStateKeySerializer() == null
        || (!operator.facet(Facet.ACCUMULATORS).isEmpty() && operator.accumulators().isEmpty())) {
      return Optional.of("Weir cannot convert the state of such an operator");
    }
    return job.graph().isChainingEnabled()
        ? Optional.empty()
        : Optional.of("a migration needs pipeline.operator-chaining.enabled");
  }

  /**
   * One for an id that no operator has is left out, so that Flink refuses the state that it was to
   * claim.
   *
   * @throws dev.weir.sql.SqlException if a migration does not fit its operator
   */
  public static void install(NamedJob job, PlanAdapter plan, Migrations migrations) {
    StreamGraph graph = job.graph();
    for (PlannedOperator operator : job.operators()) {
      Migration migration = migrations.of(operator.id());
      if (migration.from().isEmpty()) {
        continue;
      }
      try {
        whyNotInstalled(job, operator)
            .ifPresent(
                reason -> {
                  throw new IllegalArgumentException(reason);
                });
        StreamNode node = nodesOf(job, operator).get(0);
        String uid = NamedJob.uidFor(migration.from().get());
        if (node.getTransformationUID() == null) {
          throw new IllegalArgumentException("the script leaves its ids to Flink");
        }
        if (graph.getStreamNodes().stream()
            .anyMatch(other -> uid.equals(other.getTransformationUID()))) {
          throw new IllegalArgumentException("the id " + migration.from().get() + " is in use");
        }
        OperatorID heir =
            new OperatorID(
                requireNonNull(
                    new StreamGraphHasherV2()
                        .traverseStreamGraphAndGenerateHashes(graph)
                        .get(node.getId())));
        chain(
            graph,
            node,
            uid,
            new MigrationOperator(
                operator.title(),
                heir,
                node.getStateKeySerializer(),
                new OperatorConversion(migration, operator, plan)));
      } catch (IllegalArgumentException e) {
        throw migrations.refusal("does not fit " + operator.title() + ": " + e.getMessage() + ".");
      }
    }
  }

  /** Behind a side output, so that it costs the rows nothing. */
  private static void chain(
      StreamGraph graph, StreamNode node, String uid, MigrationOperator operator) {
    int id = Transformation.getNewNodeId();
    graph.addOperator(
        id,
        node.getSlotSharingGroup(),
        node.getCoLocationGroup(),
        SimpleOperatorFactory.of(operator),
        Types.VOID,
        Types.VOID,
        "StateMigration[" + id + "]");
    graph.setParallelism(
        id, node.getParallelism(), new Reflected(node).field("parallelismConfigured").isTrue());
    graph.setMaxParallelism(id, new Reflected(node).field("maxParallelism").number());
    graph.setTransformationUID(id, uid);
    int sideOutput = Transformation.getNewNodeId();
    graph.addVirtualSideOutputNode(node.getId(), sideOutput, NOTHING);
    graph.addEdge(sideOutput, id, 0);
  }

  private static List<StreamNode> nodesOf(NamedJob job, PlannedOperator operator) {
    return job.statefulNodes().entrySet().stream()
        .filter(entry -> entry.getValue() == operator)
        .map(Map.Entry::getKey)
        .collect(toList());
  }
}
