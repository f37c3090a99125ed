package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.stack.ControlPlane;
import dev.weir.sandbox.wire.JsonApi;
import java.nio.file.Files;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** The contract on two replicas, and what only several replicas can show. */
@Order(Shared.PRODUCTION + 1)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class PostgresIT extends StorageContract {
  @Override
  Caller one() {
    return Production.admin(0);
  }

  @Override
  Caller other() {
    return Production.admin(1);
  }

  /** The last test of all, since it leaves one replica. */
  @Test
  @Order(Integer.MAX_VALUE)
  void anotherReplicaFinishesTheOperationOfOneThatDiesOrShutsDown() throws Exception {
    ControlPlane first = Production.REPLICAS.get(0);
    ControlPlane second = Production.REPLICAS.get(1);

    JsonNode deploy = handOver(new Model(one(), "orphan"), first::close, other());

    // The watch has moved too.
    Shared.soon()
        .until(
            () -> new Model(other(), "orphan").listed().path("health").asText().equals("HEALTHY"));
    assertThat(Files.readAllLines(second.log()))
        .anySatisfy(
            line ->
                assertThat(JsonApi.JSON.readTree(line).path("operation").asText())
                    .isEqualTo(deploy.path("id").asText()));

    first.restart();
    handOver(new Model(other(), "handed-on"), second::terminate, one());
    assertThat(second.log())
        .content()
        .contains("Graceful shutdown complete", "no longer runs the operation");
  }

  private static JsonNode handOver(Model pipeline, AutoCloseable owner, Caller heir)
      throws Exception {
    JsonNode deploy = pipeline.save("hang").begin("deploy", "");
    pipeline.awaitStatus("STARTING");
    owner.close();
    pipeline.job().become("run");
    heir.expect("SUCCEEDED", deploy);
    assertThat(pipeline.history()).containsExactly("Start");
    return deploy;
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
