package dev.weir.runtime.flink.plan;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.table.types.logical.RowType;

/** What each of Flink's exec nodes has. */
final class ExecNodes {
  private ExecNodes() {}

  static List<Reflected> inputsOf(Reflected node) {
    return node.call("getInputEdges").list().stream()
        .map(edge -> edge.call("getSource"))
        .collect(toList());
  }

  static RowType typeOf(Reflected node) {
    return node.call("getOutputType").as(RowType.class);
  }

  /** The transformation that gives the node's output. */
  static Transformation<?> stepOf(Reflected node) {
    return node.field("transformation").as(Transformation.class);
  }

  /** The transformations that the node itself became. */
  static List<Transformation<?>> stepsOf(Reflected node) {
    Set<Transformation<?>> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    inputsOf(node).forEach(input -> seen.add(stepOf(input)));
    List<Transformation<?>> steps = new ArrayList<>();
    Deque<Transformation<?>> open = new ArrayDeque<>(List.of(stepOf(node)));
    while (!open.isEmpty()) {
      Transformation<?> step = open.pop();
      if (seen.add(step)) {
        steps.add(step);
        open.addAll(step.getInputs());
      }
    }
    return steps;
  }
}
