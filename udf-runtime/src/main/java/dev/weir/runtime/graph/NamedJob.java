package dev.weir.runtime.graph;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.plan.PlanAdapter;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.state.OperatorIds;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.StateAnalysis;
import dev.weir.sql.SqlException;
import dev.weir.sql.StateIds;
import java.math.BigInteger;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamGraphHasherV2;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.api.transformations.SinkTransformation;
import org.jspecify.annotations.Nullable;

/** A job's graph with its operators named after what their state means. */
public final class NamedJob {
  private static final Pattern MARK = Pattern.compile("weir-sink#([0-9]+)");

  private final List<PlannedOperator> operators;
  private final StreamGraph graph;
  private final Map<StreamNode, PlannedOperator> stateful = new LinkedHashMap<>();
  private final Map<Integer, String> uids = new HashMap<>();
  private final Map<String, Integer> uses = new HashMap<>();
  private final Set<String> finishing = new HashSet<>();

  /**
   * @param generate makes the graph from the transformations as they then are
   */
  public NamedJob(PlanAdapter plan, StateIds ids, Supplier<StreamGraph> generate) {
    operators = StateAnalysis.operatorsOf(plan.model());
    Map<Node, PlannedOperator> byNode = new HashMap<>();
    operators.forEach(operator -> byNode.put(operator.node(), operator));
    Map<Integer, PlannedOperator> owners = new HashMap<>();
    plan.owners()
        .forEach(
            (step, node) -> {
              owners.put(step.getId(), byNode.get(node));
              // A sink becomes several operators, and its uid is all that they inherit.
              if (step instanceof SinkTransformation) {
                step.setUid("weir-sink#" + step.getId());
              }
            });
    graph = generate.get();

    // A node's id is higher than its inputs'.
    List<StreamNode> nodes =
        graph.getStreamNodes().stream()
            .sorted(Comparator.comparing(StreamNode::getId))
            .collect(toList());
    for (StreamNode node : nodes) {
      Matcher mark = MARK.matcher(requireNonNullElse(node.getTransformationUID(), ""));
      boolean marked = mark.find();
      PlannedOperator owner = owners.get(marked ? Integer.parseInt(mark.group(1)) : node.getId());
      if (marked) {
        graph.setTransformationUID(node.getId(), null);
      }
      if (owner != null && StatefulNodes.isStateful(node)) {
        stateful.put(node, owner);
      }
      name(node, owner, stateful.containsKey(node));
    }
    Map<Integer, String> saved = ids.areFlinks() ? flinksIds() : assign(ids.pins());
    stateful.forEach(
        (node, owner) ->
            owner.addPart(uidOf(node.getId()), requireNonNull(saved.get(node.getId()))));
  }

  private void name(StreamNode node, @Nullable PlannedOperator owner, boolean stateful) {
    List<String> inputs =
        node.getInEdges().stream()
            .map(edge -> uidOf(edge.getSourceId()))
            .sorted()
            .collect(toList());
    String role = StatefulNodes.roleIn(graph, node);
    String base;
    if (owner != null && (owner.kind() == Kind.SOURCE || owner.kind() == Kind.SINK)) {
      base = owner.id() + "/" + role;
    } else {
      // A snapshot also records which operators have finished, so stateless ones need ids too.
      base = owner != null && stateful ? owner.id() : OperatorIds.ofStateless(role, inputs);
    }
    int use = uses.merge(base, 1, Integer::sum);
    String uid = use == 1 ? base : base + "-" + use;
    uids.put(node.getId(), uid);
    if (inputs.isEmpty() ? owner != null && owner.isBounded() : finishing.containsAll(inputs)) {
      finishing.add(uid);
    }
  }

  private Map<Integer, String> assign(Map<String, String> pins) {
    Map<Integer, String> saved = new HashMap<>();
    Set<String> taken = new HashSet<>();
    uids.forEach(
        (node, uid) -> {
          String id = pins.getOrDefault(uid, uid);
          if (!taken.add(id)) {
            throw new SqlException(
                StateIds.PINS
                    + " gives two operators the id "
                    + id
                    + ". Take the pins from a new plan.");
          }
          saved.put(node, id);
          graph.setTransformationUID(node, uidFor(id));
        });
    return saved;
  }

  /** The uid that makes Flink save and restore under an id. */
  public static String uidFor(String id) {
    return id.startsWith(StateIds.HASH) ? UidForHash.of(id.substring(1)) : id;
  }

  private Map<Integer, String> flinksIds() {
    Map<Integer, String> saved = new HashMap<>();
    new StreamGraphHasherV2()
        .traverseStreamGraphAndGenerateHashes(graph)
        .forEach(
            (node, hash) ->
                saved.put(node, StateIds.HASH + String.format("%032x", new BigInteger(1, hash))));
    return saved;
  }

  private String uidOf(int node) {
    return requireNonNull(uids.get(node));
  }

  public StreamGraph graph() {
    return graph;
  }

  /** Each comes after those that feed it. */
  public List<PlannedOperator> operators() {
    return operators;
  }

  /** The graph's nodes that keep state, each with the operator that it is a part of. */
  public Map<StreamNode, PlannedOperator> statefulNodes() {
    return stateful;
  }

  /** The ids of the Flink operators that only bounded sources feed. */
  public Set<String> finishing() {
    return finishing;
  }

  /** Whether only bounded sources feed this node of the graph. */
  public boolean finishes(StreamNode node) {
    return finishing.contains(uidOf(node.getId()));
  }
}
