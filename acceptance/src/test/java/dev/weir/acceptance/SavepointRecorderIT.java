package dev.weir.acceptance;

import static dev.weir.acceptance.SavepointRecording.CLICKS;
import static dev.weir.acceptance.SavepointRecording.FINISHED;
import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.stack.ControlPlane;
import dev.weir.sandbox.flink.FlinkCluster;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * Records what {@link ReleasedSavepointIT} restores, with the first release's control plane,
 * template and runtime JAR. The property names a checkout of that release in which they are built.
 */
@EnabledIfSystemProperty(named = "weir.release", matches = ".+")
class SavepointRecorderIT {
  private static final Duration OFTEN = Duration.ofSeconds(1);
  private static final Duration NEVER = Duration.ofDays(1);

  private final Installation release =
      new Installation(Path.of(System.getProperty("weir.release")));
  private final Path folder = Shared.STACK.runFolder().resolve("release-savepoints");

  @Test
  void record() throws Exception {
    ArrayNode clicks;
    ArrayNode finished;
    try (ControlPlane server = ControlPlane.on(SANDBOX, release, folder, List.of())) {
      server.awaitReady();
      Caller weir = new Caller(new ApiClient(server.url()));
      clicks = CLICKS.deployModel(weir);
      finished = FINISHED.deployModel(weir);
    }
    recordClicks(clicks);
    recordFinished(finished);
  }

  /** Two events are in the table, and two more wait in a savepoint that is never committed. */
  private void recordClicks(ArrayNode groups) throws Exception {
    String first;
    try (FlinkCluster flink =
        CLICKS.cluster(release.runtimeJar(), groups, OFTEN, Optional.empty())) {
      CLICKS.send("committed-1", "committed-2");
      flink.run();
      eventually().until(() -> CLICKS.inIceberg().size() == 2);
      first = flink.stop(folder);
    }
    String second;
    try (FlinkCluster flink =
        CLICKS.cluster(release.runtimeJar(), groups, NEVER, Optional.of(first))) {
      flink.run();
      CLICKS.send("pending-1", "pending-2");
      eventually().until(() -> CLICKS.inKafka().size() == 4);
      second = flink.savepoint(folder);
    }
    assertThat(CLICKS.inIceberg()).hasSize(2);
    save(CLICKS, second);
  }

  private void recordFinished(ArrayNode groups) throws Exception {
    try (FlinkCluster flink =
        FINISHED.cluster(release.runtimeJar(), groups, OFTEN, Optional.empty())) {
      FINISHED.send("before");
      flink.run();
      eventually().until(() -> FINISHED.inKafka().size() == 2);
      eventually().until(() -> finishedCommitters(flink) == 1);
      save(FINISHED, flink.stop(folder));
    }
  }

  private static int finishedCommitters(FlinkCluster flink) throws Exception {
    int finished = 0;
    for (JsonNode vertex : flink.read(flink.jobPath()).path("vertices")) {
      if (vertex.path("name").asText().contains("IcebergFilesCommitter")
          && vertex.path("status").asText().equals("FINISHED")) {
        finished++;
      }
    }
    return finished;
  }

  private static void save(SavepointRecording recording, String savepoint) throws IOException {
    recording.save(
        Path.of(URI.create(savepoint)),
        Path.of("src/test/resources/dev/weir/acceptance", recording.file()));
  }
}
