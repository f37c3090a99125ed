package dev.weir.acceptance;

import static dev.weir.acceptance.SavepointRecording.CLICKS;
import static dev.weir.acceptance.Shared.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.weir.sandbox.flink.FlinkCluster;
import dev.weir.sandbox.process.Installation;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * Goes back to the first release's JAR, of which the property names a built checkout. Run it alone:
 * it uses the same topics and table as {@link SavepointRecorderIT} and {@link ReleasedSavepointIT}.
 */
@EnabledIfSystemProperty(named = "weir.release", matches = ".+")
class DowngradeIT {
  @Test
  void theFirstReleaseCommitsWhatWaitsInASavepointOfThisOne() throws Exception {
    Path released = new Installation(Path.of(System.getProperty("weir.release"))).runtimeJar();
    String savepoint = CLICKS.load();
    ArrayNode groups = CLICKS.deployModel(Shared.WEIR);
    CLICKS.send("passed-1", "passed-2", "passed-3", "passed-4", "waiting");
    try (FlinkCluster flink =
        CLICKS.cluster(
            Shared.INSTALLATION.runtimeJar(), groups, Duration.ofDays(1), Optional.of(savepoint))) {
      flink.run();
      eventually().until(() -> CLICKS.inKafka().contains("waiting"));
      savepoint = flink.savepoint(Shared.STACK.runFolder().resolve("downgrade"));
    }
    assertThat(CLICKS.inIceberg()).hasSize(4);
    CLICKS.send("waiting", "later");

    try (FlinkCluster flink =
        CLICKS.cluster(released, groups, Duration.ofSeconds(1), Optional.of(savepoint))) {
      flink.run();
      assertThat(flink.read(flink.jobPath() + "/exceptions").at("/exceptionHistory/entries"))
          .isEmpty();
      eventually().until(() -> CLICKS.inIceberg().contains("later"));
    }

    assertThat(CLICKS.inKafka()).containsExactly("waiting", "later");
    assertThat(CLICKS.inIceberg()).hasSize(6).contains("waiting");
  }
}
