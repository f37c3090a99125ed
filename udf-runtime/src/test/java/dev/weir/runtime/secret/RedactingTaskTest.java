package dev.weir.runtime.secret;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.testing.Cluster;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.junit.jupiter.api.Test;

class RedactingTaskTest {
  private static final AtomicReference<String> LOGGED = new AtomicReference<>();

  @Test
  void operatorCanTakeTheJobsSecretsOutOfWhatItLogs() throws Exception {
    StreamExecutionEnvironment flink = new StreamExecutionEnvironment(new Configuration());
    flink.setParallelism(1);
    flink
        .fromData("The token hunter2-xyz is wrong")
        .map(text -> LOGGED.updateAndGet(none -> RedactingTask.currentRedactor().redact(text)));
    StreamGraph graph = flink.getStreamGraph();
    RedactingTask.install(graph, new Redactor(List.of("hunter2-xyz")));

    try (Cluster.Run run = Cluster.SHARED.start(graph)) {
      Cluster.eventually().until(() -> LOGGED.get() != null);
    }

    assertThat(LOGGED).hasValue("The token ****** is wrong");
  }
}
