package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.stack.ControlPlane;
import dev.weir.sandbox.wire.JsonApi;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

/** The contract on two replicas, and what only several replicas can show. */
class PostgresIT extends StorageContract {
  @Override
  Caller one() {
    return Production.admin(0);
  }

  @Override
  Caller other() {
    return Production.admin(1);
  }

  @Test
  void anotherReplicaFinishesTheOperationOfOneThatDiesAndTakesOverItsWatch() throws Exception {
    Model pipeline = new Model(one(), "orphan").save("hang");
    JsonNode deploy = pipeline.begin("deploy", "");
    pipeline.awaitStatus("STARTING");
    ControlPlane owner = Production.REPLICAS.get(0);

    owner.close();
    try {
      pipeline.job().become("run");

      other().expect("SUCCEEDED", deploy);
      assertThat(pipeline.history()).containsExactly("Start");
      Shared.soon()
          .until(
              () ->
                  new Model(other(), "orphan").listed().path("health").asText().equals("HEALTHY"));
      assertThat(Files.readAllLines(Production.REPLICAS.get(1).log()))
          .anySatisfy(
              line ->
                  assertThat(JsonApi.JSON.readTree(line).path("operation").asText())
                      .isEqualTo(deploy.path("id").asText()));
    } finally {
      owner.restart();
    }
  }

  /** The AWS provider for Terraform, 19587. */
  @Test
  void aWaitThatRunsOutIsNoFailureAndRollsNothingBack() throws Exception {
    Model pipeline = new Model(one(), "slow").save("run").deploy().save("idle");

    JsonNode deploy = one().expect("UNKNOWN timed_out", pipeline.begin("deploy", ""));

    assertThat(deploy.at("/error/message").asText())
        .startsWith("Waited 6 s for the job's first checkpoint");
    assertThat(pipeline.standing()).isEqualTo("RUNNING 2");
  }

  @Test
  void oneWeirLeavesAnothersApplicationAlone() throws Exception {
    new Model("namesake").save("run").deploy();

    assertThat(new Model(one(), "namesake").save("run").fail("foreign_application", "stop", ""))
        .contains("not created by this Weir");
  }
}
