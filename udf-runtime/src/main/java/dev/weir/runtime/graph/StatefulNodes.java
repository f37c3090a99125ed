package dev.weir.runtime.graph;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.Map;
import org.apache.flink.api.connector.sink2.SupportsCommitter;
import org.apache.flink.api.connector.sink2.SupportsWriterState;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.api.operators.AbstractUdfStreamOperator;
import org.apache.flink.streaming.api.operators.SimpleOperatorFactory;
import org.apache.flink.streaming.api.operators.StreamOperatorFactory;
import org.apache.flink.streaming.runtime.operators.sink.SinkWriterOperatorFactory;
import org.apache.flink.table.runtime.operators.CodeGenOperatorFactory;

/** Tells from a Flink operator's code whether a snapshot holds anything of it. */
final class StatefulNodes {
  private static final String ICEBERG_COMMITTER = "IcebergFilesCommitter";
  private static final String STREAM_SINK = "StreamSink";

  /**
   * By the class that this version of Flink or of a connector has for each. They are part of the
   * ids.
   */
  private static final Map<String, String> ROLES =
      Map.of(
          "SourceOperatorFactory",
          "Source",
          "StreamSource",
          "StreamSource",
          "SinkWriterOperatorFactory",
          "SinkWriter",
          "CommitterOperatorFactory",
          "Committer",
          "StreamSink",
          STREAM_SINK,
          "IcebergStreamWriter",
          "IcebergStreamWriter",
          "IcebergFilesCommitter",
          ICEBERG_COMMITTER,
          "CodeGenOperatorFactory",
          "CodeGen",
          "GateOperator",
          "Gate");

  private StatefulNodes() {}

  static boolean isStateful(StreamNode node) {
    StreamOperatorFactory<?> factory = node.getOperatorFactory();
    if (node.getStatePartitioners().length > 0) {
      return true;
    }
    if (factory instanceof SinkWriterOperatorFactory) {
      Object sink = ((SinkWriterOperatorFactory<?, ?>) factory).getSink();
      return sink instanceof SupportsWriterState || sink instanceof SupportsCommitter;
    }
    if (!(factory instanceof SimpleOperatorFactory)) {
      return !(factory instanceof CodeGenOperatorFactory) && !roleOf(node).contains("Watermark");
    }
    Object operator = ((SimpleOperatorFactory<?>) factory).getOperator();
    if (operator instanceof AbstractUdfStreamOperator) {
      return ((AbstractUdfStreamOperator<?, ?>) operator).getUserFunction()
          instanceof CheckpointedFunction;
    }
    try {
      Method snapshot = operator.getClass().getMethod("snapshotState", StateSnapshotContext.class);
      return !snapshot.getDeclaringClass().getSimpleName().startsWith("AbstractStreamOperator");
    } catch (NoSuchMethodException e) {
      return true;
    }
  }

  /** Names one of the several operators that a connector brings. */
  static String roleOf(StreamNode node) {
    StreamOperatorFactory<?> factory = requireNonNull(node.getOperatorFactory());
    Object code =
        factory instanceof SimpleOperatorFactory
            ? ((SimpleOperatorFactory<?>) factory).getOperator()
            : factory;
    String name = code.getClass().getSimpleName();
    return ROLES.getOrDefault(name, without("Operator", without("Factory", name)));
  }

  private static String without(String suffix, String name) {
    return name.endsWith(suffix) ? name.substring(0, name.length() - suffix.length()) : name;
  }

  /**
   * The role by which a node is named. The sink that ends Iceberg's chain keeps the role that it
   * had with Iceberg 1.7, since a snapshot may say under that name that it has finished.
   */
  static String roleIn(StreamGraph graph, StreamNode node) {
    boolean followsCommitter =
        node.getInEdges().stream()
            .anyMatch(edge -> roleOf(graph.getSourceVertex(edge)).equals(ICEBERG_COMMITTER));
    return followsCommitter ? STREAM_SINK : roleOf(node);
  }
}
