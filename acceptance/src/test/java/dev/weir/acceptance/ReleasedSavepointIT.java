package dev.weir.acceptance;

import static dev.weir.acceptance.SavepointRecording.CLICKS;
import static dev.weir.acceptance.SavepointRecording.FINISHED;
import static dev.weir.acceptance.Shared.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.flink.FlinkCluster;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/**
 * Savepoints that the first release's JAR took, on Iceberg 1.7.1, are restored by today's JAR and
 * template. {@link SavepointRecorderIT} says what is in them.
 */
@Tag("long")
@Execution(ExecutionMode.CONCURRENT)
class ReleasedSavepointIT {
  private static FlinkCluster restoring(SavepointRecording recording) throws Exception {
    String savepoint = recording.load();
    return recording.cluster(
        Shared.INSTALLATION.runtimeJar(),
        recording.deployModel(Shared.WEIR),
        Duration.ofSeconds(1),
        Optional.of(savepoint));
  }

  @Test
  void clickEventsKeepsItsOffsetsItsDeduplicationAndItsPendingCommit() throws Exception {
    try (FlinkCluster flink = restoring(CLICKS)) {
      assertThat(CLICKS.inIceberg()).containsExactlyInAnyOrder("committed-1", "committed-2");
      // The savepoint has read four messages. These four would show if they were read again.
      CLICKS.send("passed-1", "passed-2", "passed-3", "passed-4");
      CLICKS.send("first-new", "committed-1", "pending-2", "last-new");

      flink.run();

      eventually().until(() -> CLICKS.inIceberg().contains("last-new"));
      assertThat(CLICKS.inKafka()).containsExactly("first-new", "last-new");
      assertThat(CLICKS.inIceberg())
          .containsExactlyInAnyOrder(
              "committed-1", "committed-2", "pending-1", "pending-2", "first-new", "last-new");
      assertThat(flink.read(flink.jobPath() + "/exceptions").at("/exceptionHistory/entries"))
          .isEmpty();
      // The old committer's max parallelism comes back with its state, and no other vertex has it.
      assertThat(flink.read(flink.jobPath()).path("vertices"))
          .filteredOn(vertex -> vertex.path("maxParallelism").asInt() == 1)
          .singleElement()
          .satisfies(
              vertex ->
                  assertThat(vertex.path("name").asText()).startsWith("IcebergFilesCommitter"));
    }
  }

  @Test
  void aFinishedInsertStaysFinishedAndAStreamingReadGoesOnWhereItWas() throws Exception {
    try (FlinkCluster flink = restoring(FINISHED)) {
      FINISHED.send("passed", "after");

      flink.run();

      eventually().until(() -> FINISHED.inKafka().contains("after"));
      assertThat(FINISHED.inKafka()).containsExactly("after");
      assertThat(FINISHED.inIceberg()).containsExactlyInAnyOrder("seed", "before", "after");
    }
  }
}
