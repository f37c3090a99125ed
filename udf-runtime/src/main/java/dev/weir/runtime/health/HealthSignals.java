package dev.weir.runtime.health;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.graph.NamedJob;
import dev.weir.runtime.secret.RedactingTask;
import dev.weir.runtime.secret.Redactor;
import dev.weir.sql.JobSignals;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.runtime.jobgraph.JobType;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.api.operators.SimpleOperatorFactory;
import org.apache.flink.streaming.api.operators.SourceOperatorFactory;
import org.apache.flink.streaming.api.operators.StreamSource;

/** Fits a planned job with the {@link JobSignals}. Its operators keep their ids and their state. */
public final class HealthSignals {
  private HealthSignals() {}

  public static void install(NamedJob job, Redactor redactor) {
    StreamGraph graph = job.graph();
    // A batch job's scheduler asks things of a source that only the connector's own can answer.
    if (graph.getJobType() == JobType.STREAMING) {
      graph.getSourceIDs().forEach(source -> observe(graph.getStreamNode(source), redactor));
    }
    job.statefulNodes()
        .forEach(
            (node, operator) -> {
              if (operator.waitsForWatermarks()) {
                tag(node, JobSignals.EVENT_TIME);
              }
            });
    numberNamesakes(graph);
    RedactingTask.install(graph, redactor);
  }

  /** In Flink's REST API, an operator's metrics hide those of another of the same name. */
  private static void numberNamesakes(StreamGraph graph) {
    Set<String> names = new HashSet<>();
    graph.getStreamNodes().stream()
        .sorted(Comparator.comparing(StreamNode::getId))
        .filter(node -> !names.add(node.getOperatorName()))
        .forEach(
            node ->
                new Reflected(node)
                    .set("operatorName", node.getOperatorName() + "[" + node.getId() + "]"));
  }

  private static void observe(StreamNode node, Redactor redactor) {
    String name = JobSignals.sourceName(node.getOperatorName());
    if (node.getOperatorFactory() instanceof SourceOperatorFactory) {
      Reflected factory = new Reflected(node.getOperatorFactory());
      Source<?, ?, ?> source = factory.field("source").as(Source.class);
      factory.set("source", new ObservedSource<>(source, name, redactor));
    } else if (node.getOperatorFactory() instanceof SimpleOperatorFactory
        && node.getOperator().getClass() == StreamSource.class) {
      StreamSource<?, ?> stock = (StreamSource<?, ?>) node.getOperator();
      new Reflected(node)
          .set(
              "operatorFactory", SimpleOperatorFactory.of(new ObservedStreamSource<>(stock, name)));
    } else {
      return;
    }
    tag(node, JobSignals.REPORTS_CONTACT);
  }

  private static void tag(StreamNode node, String signal) {
    String description = node.getOperatorDescription();
    node.setOperatorDescription(
        (description == null ? node.getOperatorName() : description) + " " + signal);
  }
}
