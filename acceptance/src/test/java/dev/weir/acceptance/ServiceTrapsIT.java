package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.MANAGED_FLINK;
import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.WEIR;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.Traffic;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What has tripped other tools that deploy to Managed Flink, by their public bug reports. */
@Order(Shared.MODELS)
class ServiceTrapsIT {
  private static final AwsError NEW_ROLE =
      new AwsError(
          "InvalidArgumentException",
          "Please check the role provided or validity of S3 location you provided.");

  private final Traffic traffic = SANDBOX.traffic();

  @AfterEach
  void stopJobs() {
    Model.stopAll();
    traffic.callOff();
  }

  /** The AWS provider for Terraform, 43003, 43326 and 19209; the CloudFormation roadmap, 1059. */
  @Test
  void theRestoreAndItsFlagGoWithEachRequestThatTakesThem() throws Exception {
    Model pipeline = new Model("restores").save("run").deploy();
    Map<String, Object> choice =
        Map.of("restore", "SKIP_RESTORE_FROM_SNAPSHOT", "allowNonRestoredState", true);
    String sent =
        "{\"FlinkRunConfiguration\":{\"AllowNonRestoredState\":true},\"ApplicationRestoreConfiguration\":{\"ApplicationRestoreType\":\"SKIP_RESTORE_FROM_SNAPSHOT\"}}";

    pipeline.succeed("deploy", choice);
    pipeline.succeed("deploy", choice);
    pipeline.succeed("stop", "");
    pipeline.succeed("deploy", choice);

    assertThat(pipeline.requests("UpdateApplication"))
        .extracting(update -> update.path("RunConfigurationUpdate").toString())
        .containsExactly(sent, sent, "");
    assertThat(pipeline.requests("StartApplication").get(1).path("RunConfiguration"))
        .hasToString(sent);
    assertThat(pipeline.job().lineage()).doesNotContain(" ");
  }

  /** The AWS provider for Terraform, 31239. */
  @Test
  void anotherRuntimeIsChangedInPlace() throws Exception {
    Model pipeline = new Model("runtime").save("run").deploy();
    pipeline.succeed("stop", "");
    MANAGED_FLINK.updateApplication(
        update ->
            update
                .applicationName("runtime")
                .currentApplicationVersionId(1L)
                .runtimeEnvironmentUpdate("FLINK-1_19"));

    pipeline.succeed("deploy", Map.of("overwriteDrift", true));

    assertThat(pipeline.describe().runtimeEnvironmentAsString()).isEqualTo("FLINK-1_20");
    assertThat(pipeline.snapshots()).hasSize(1);
    assertThat(pipeline.requests("CreateApplication")).hasSize(1);
  }

  /** The AWS provider for Terraform, 37529 and 16104. */
  @Test
  void leftoverTagsANewRoleAndThrottlingAreWaitedOut() throws Exception {
    Model pipeline = new Model("patient").save("run");
    traffic.refuse(
        pipeline.call("CreateApplication"),
        new AwsError(
            "ConcurrentModificationException",
            "Tags are already registered for this resource ARN"));
    traffic.refuse(pipeline.call("CreateApplication"), NEW_ROLE);
    traffic.refuse(
        pipeline.call("StartApplication"), new AwsError("ThrottlingException", "Rate exceeded"));
    traffic.refuse(
        pipeline.call("StartApplication"), new AwsError(500, "InternalFailure", "Try again"));

    assertThat(pipeline.succeed("deploy", "").path("warnings")).hasSize(4);
    assertThat(pipeline.history()).containsExactly("Start");
  }

  @Test
  void aRoleThatIsReallyWrongFailsInTheEnd() throws Exception {
    Model pipeline = new Model("wrong-role").save("run");
    IntStream.range(0, 100)
        .forEach(time -> traffic.refuse(pipeline.call("CreateApplication"), NEW_ROLE));

    assertThat(pipeline.fail("aws_refused", "deploy", "")).contains("Please check the role");
    assertThat(pipeline.requests("CreateApplication")).hasSizeGreaterThan(2);
  }

  /** The streaming ETL sample, 25. */
  @ParameterizedTest
  @ValueSource(strings = {"InvalidArgumentException", "LimitExceededException"})
  void aLastingRefusalIsShownAndNotRepeated(String type) throws Exception {
    Model pipeline = new Model(type).save("run");
    traffic.refuse(
        pipeline.call("CreateApplication"), new AwsError(type, "Found an old Kinesis connector"));

    assertThat(pipeline.fail("aws_refused", "deploy", ""))
        .contains("Found an old Kinesis connector");
    assertThat(pipeline.requests("CreateApplication")).hasSize(1);
  }

  /** The AWS provider for Terraform, 45687. */
  @Test
  void aJobThatHasEndedStaysEndedUntilADeployStartsIt() throws Exception {
    Model pipeline = new Model("ended").save("run").deploy();
    pipeline.succeed("snapshots", "");
    pipeline.job().become("finish");
    Shared.soon().until(() -> pipeline.listed().path("status").asText().equals("READY"));

    assertThat(pipeline.deploy().history()).containsExactly("Start", "Update", "Start");
  }

  /** The AWS CDK, 15674. */
  @Test
  void aTagThatStaysIsNotSentAgain() throws Exception {
    Model pipeline =
        new Model("tagged").save("run", Map.of("tags", Map.of("team", "a"))).deploy().deploy();

    assertThat(pipeline.requests("TagResource")).isEmpty();
    assertThat(pipeline.requests("CreateApplication").get(0).path("Tags").findValuesAsText("Key"))
        .contains("team")
        .doesNotHaveDuplicates();
  }

  @Test
  void aStaleVersionIsReadAgainAndJudgedAgain() throws Exception {
    Model pipeline = new Model("stale").save("run").deploy();
    for (int parallelism : List.of(1, 2)) {
      traffic.delay(
          pipeline.call("UpdateApplication"),
          () -> {
            pipeline.changeOutside(parallelism);
            pipeline.awaitStatus("RUNNING");
          });

      JsonNode deploy =
          WEIR.expect(
              parallelism == 1 ? "SUCCEEDED" : "FAILED drifted", pipeline.begin("deploy", ""));

      assertThat(deploy.path("warnings").toString()).contains("ConcurrentModificationException");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"MAINTENANCE", "AUTOSCALING"})
  void aRestartThatTheServiceMakesIsWaitedOut(String status) throws Exception {
    Model pipeline = new Model(status).save("run").deploy();
    CompletableFuture<Void> over = new CompletableFuture<>();
    SANDBOX.managedFlink().restart(status, status, over::join);

    JsonNode deploy = pipeline.begin("deploy", "");
    Shared.soon()
        .until(
            () ->
                pipeline
                    .operations()
                    .toString()
                    .contains("Wait while the application is " + status));
    over.complete(null);

    WEIR.expect("SUCCEEDED", deploy);
    assertThat(pipeline.job().lineage().split(" ")).hasSize(3);
  }

  @Test
  void anOutageOfAwsLeavesWeirReadyAndItsOperationGoesOnAfterIt() throws Exception {
    Model pipeline = new Model("outage").save("run").deploy();
    JsonNode stop;
    traffic.setDown(true);
    try {
      stop = pipeline.begin("stop", "");
      Shared.soon()
          .until(
              () ->
                  pipeline.listed().path("status").asText().equals("UNKNOWN")
                      && pipeline.operations().toString().contains("tries again"));
      for (String probe : List.of("", "/liveness", "/readiness")) {
        assertThat(Shared.API.get("/actuator/health" + probe).path("status").asText())
            .isEqualTo("UP");
      }
    } finally {
      traffic.setDown(false);
    }

    WEIR.expect("SUCCEEDED", stop);
    assertThat(pipeline.listed().path("status").asText()).isEqualTo("READY");
  }

  @Test
  void aJobThatWeirMayNotReadIsNeitherPassedNorRolledBack() throws Exception {
    Model pipeline = new Model("blind").save("run");
    IntStream.range(0, 100)
        .forEach(
            time ->
                traffic.refuse(
                    pipeline.call("CreateApplicationPresignedUrl"),
                    new AwsError("AccessDeniedException", "Not authorized")));

    WEIR.expect("UNKNOWN health_unknown", pipeline.begin("deploy", ""));
    assertThat(pipeline.standing()).isEqualTo("RUNNING 1");
  }
}
