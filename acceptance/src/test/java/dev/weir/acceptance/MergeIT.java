package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static dev.weir.acceptance.Shared.put;
import static dev.weir.acceptance.Shared.send;
import static dev.weir.acceptance.Shared.succeed;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.client.Mailboxes;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The template {@code dynamodb-merge}, from the runtime JAR on the sandbox's Managed Flink. */
class MergeIT {
  @Test
  void aDeployLoadsTheTablesAndThenFollowsThem() throws Exception {
    Mailboxes mailboxes = new Mailboxes(SANDBOX.items(), "GameMailbox", 2);
    mailboxes.fill(25);
    // So that only the scan can bring these.
    mailboxes.sources().forEach(table -> SANDBOX.dynamoDb().stream(table).rollOver());
    put(
        "/pipelines/merge",
        Map.of(
            "template", "dynamodb-merge",
            "parameters", mailboxes.parameters(),
            "settings", Map.of("checkpointIntervalMs", 500, "minPauseBetweenCheckpointsMs", 0)));

    succeed("merge", "deploy", "{}");
    try {
      eventually().untilAsserted(() -> assertThat(mailboxes.differences()).isEmpty());
      IntStream.range(0, 40).forEach(unused -> mailboxes.change());
      eventually().untilAsserted(() -> assertThat(mailboxes.differences()).isEmpty());

      JsonNode plan = send("POST", "/pipelines/merge/plan", "{}").orThrow();
      assertThat(plan.path("verdict").asText()).isEqualTo("COMPATIBLE");
      assertThat(plan.path("findings")).isEmpty();
    } finally {
      succeed("merge", "stop", "{}");
    }
  }
}
