package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.WEIR;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.managedflink.Variant;
import dev.weir.sandbox.wire.AwsError;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/**
 * What AWS's guides say that the service does or may do, and a first deploy would otherwise find
 * out.
 */
@Order(Shared.MODELS)
class ServiceVariantsIT {
  private static final Map<String, Object> LOGGED = Map.of("logStreamArn", Model.LOG);
  private static final Map<String, Object> FORCE = Map.of("force", true);
  private static final Map<String, Object> OVERWRITE = Map.of("overwriteDrift", true);
  private static final String SUM = Model.TABLES + "INSERT INTO void SELECT SUM(n) FROM ticks";

  @AfterEach
  void stopJobs() {
    Model.stopAll();
    SANDBOX.traffic().callOff();
  }

  @Test
  void anUpgradeThatHangsAfterItsRestoreFailsIsRolledBackWithTheLoggedCause() throws Exception {
    Model pipeline =
        new Model("stuck").save("run", LOGGED).deploy().where(Variant.HANGS_AFTER_A_FAILED_START);
    String first = pipeline.job().lineage();
    JsonNode deploy = pipeline.save("refuse", LOGGED).begin("deploy", "");
    Shared.soon().until(() -> pipeline.operations().get(0).has("endedAt"));

    assertThat(WEIR.expect("FAILED job_failed", deploy).at("/error/message").asText())
        .contains("the model job refuses to start", "rolled back to revision 1");
    assertThat(pipeline.standing()).isEqualTo("RUNNING 1");
    assertThat(pipeline.carriesOn(first)).isTrue();
  }

  @Test
  void aCauseThatTheServiceCutsOffIsTakenFromTheLog() throws Exception {
    Model pipeline =
        new Model("cut-off").where(Variant.CUTS_OFF_THE_ROOT_CAUSE).save("refuse", LOGGED);
    assertThat(pipeline.fail("job_failed", "deploy", ""))
        .contains("the model job refuses to start");
  }

  @Test
  void aSnapshotIsJudgedByTheJobThatWroteItWhateverItsLabel() throws Exception {
    Model pipeline =
        new Model("labelled").where(Variant.LABELS_AN_UPDATES_SNAPSHOT_AS_NEW).save("run").deploy();
    pipeline.save(SUM, "run", Map.of()).succeed("deploy", Map.of("allowNonRestoredState", true));
    JsonNode plan =
        pipeline.begin(
            "plan",
            Map.of(
                "restore",
                "RESTORE_FROM_CUSTOM_SNAPSHOT",
                "snapshotName",
                pipeline.snapshots().get(0)));
    assertThat(plan.path("fromRevision") + " " + plan.path("verdict").asText())
        .isEqualTo("1 INCOMPATIBLE");

    // The rollback's own snapshot is of the sum, and is now the latest.
    pipeline.succeed("rollback", "");
    pipeline.succeed("stop", FORCE);
    assertThat(pipeline.fail("state_at_risk", "start", ""))
        .contains("from a snapshot of revision 2");
  }

  @Test
  void aStartFromASnapshotWhoseWriterIsUnknownNeedsAChoice() throws Exception {
    Model pipeline = new Model("stranger").save("run").deploy();
    pipeline.succeed("stop", "");
    pipeline.updateOutside(
        """
        "ApplicationConfigurationUpdate": {"EnvironmentPropertyUpdates": {"PropertyGroups": [
          {"PropertyGroupId": "FlinkApplicationProperties", "PropertyMap": {"sandbox.job": "run"}}]}}""");

    assertThat(pipeline.fail("state_at_risk", "start", ""))
        .contains("cannot tell whether the snapshot");
    pipeline.succeed("start", Map.of("restore", "RESTORE_FROM_LATEST_SNAPSHOT"));
  }

  @Test
  void addingALogStreamKeepsTheStateThoughTheServiceTakesNoSnapshotForIt() throws Exception {
    Model pipeline = new Model("attached").save("run").deploy();
    String first = pipeline.job().lineage();
    assertThat(pipeline.save("run", LOGGED).deploy().carriesOn(first)).isTrue();

    String second = pipeline.job().lineage();
    SANDBOX
        .traffic()
        .refuse(
            pipeline.call("DeleteApplicationCloudWatchLoggingOption"),
            new AwsError("AccessDeniedException", "Not authorized"));
    assertThat(pipeline.save("run").fail("aws_refused", "deploy", ""))
        .contains("Not authorized", "rolled back to revision 2");
    assertThat(pipeline.carriesOn(second)).isTrue();
    assertThat(pipeline.read().path("drift")).isEmpty();

    pipeline.succeed("rollback", "");
    assertThat(pipeline.standing()).isEqualTo("RUNNING 1");
    assertThat(pipeline.carriesOn(first)).isTrue();
  }

  @Test
  void aDeployUnderANameThatIsBeingDeletedWaitsForIt() throws Exception {
    Model pipeline = new Model("reborn").where(Variant.DELETES_SLOWLY).save("run").deploy();
    pipeline.succeed("stop", "");
    WEIR.send("DELETE", "/pipelines/reborn?confirm=reborn", "").orThrow();
    assertThat(pipeline.save("run").begin("plan", "").path("verdict").asText()).isEqualTo("NEW");
    JsonNode deploy = pipeline.begin("deploy", "");
    Shared.soon()
        .until(
            () -> pipeline.operations().toString().contains("Wait until the earlier application"));
    SANDBOX.managedFlink().variantsOf("reborn").clear();

    WEIR.expect("SUCCEEDED", deploy);
    assertThat(pipeline.job().lineage()).doesNotContain(" ");
  }

  @Test
  void anApplicationThatShowsAsRolledBackIsARunningOne() throws Exception {
    Model pipeline = new Model("marked").where(Variant.SHOWS_ROLLED_BACK).save("run").deploy();
    pipeline.save("refuse").begin("deploy", "");
    Shared.soon().until(() -> pipeline.operations().get(0).has("endedAt"));

    assertThat(pipeline.operations().at("/0/rolledBackTo/revision").asInt()).isEqualTo(1);
    assertThat(pipeline.read().at("/health/state").asText()).isEqualTo("HEALTHY");
    assertThat(pipeline.save("run").deploy().standing()).isEqualTo("RUNNING 3");
  }

  @Test
  void stateOfALaterFlinkIsNotHandedToAnEarlierOne() throws Exception {
    Model pipeline = new Model("modern").save("run").deploy();
    String first = pipeline.job().lineage();
    pipeline.updateOutside("\"RuntimeEnvironmentUpdate\": \"FLINK-2_2\"");
    String earlier = pipeline.snapshots().get(0);

    assertThat(pipeline.fail("state_at_risk", "deploy", OVERWRITE))
        .contains("written by FLINK-2_2");
    assertThat(pipeline.describe().runtimeEnvironmentAsString()).isEqualTo("FLINK-2_2");
    pipeline.succeed(
        "deploy",
        Map.of(
            "overwriteDrift",
            true,
            "restore",
            "RESTORE_FROM_CUSTOM_SNAPSHOT",
            "snapshotName",
            earlier));
    assertThat(pipeline.carriesOn(first)).isTrue();
  }

  @Test
  void aSwitchToEnhancedSnapshotsShowsAndStopsWhatWouldNeedTheOldOnes() throws Exception {
    Model pipeline = new Model("enhanced").save("run").deploy().deploy();
    pipeline.updateOutside(
        """
        "ApplicationConfigurationUpdate": {"ApplicationSnapshotConfigurationUpdate": {"SnapshotModeUpdate": "ENHANCED_SNAPSHOTS"}}""");

    assertThat(pipeline.read().at("/drift/0/found").asText()).isEqualTo("ENHANCED_SNAPSHOTS");
    assertThat(pipeline.problem("rollback", "")).isEqualTo("409 unsupported_application");
    pipeline.fail("unsupported_application", "snapshots", "");
    assertThat(pipeline.fail("unsupported_application", "deploy", ""))
        .contains("autoRollback=false");
    pipeline.succeed("deploy", Map.of("autoRollback", false));
  }

  @Test
  void aCommitterThatKeepsAJobFromScalingIsWarnedOf() throws Exception {
    Model pipeline =
        new Model("capped").where(Variant.FAILS_PAST_THE_LOWEST_MAX_PARALLELISM).save("idle");
    JsonNode deploy = pipeline.begin("deploy", "");
    pipeline.awaitStatus("RUNNING");
    pipeline.job().sink().nameAs("IcebergFilesCommitter").limitTo(1);
    pipeline.job().become("run");

    assertThat(Shared.WEIR.expect("SUCCEEDED", deploy).path("warnings").toString())
        .contains("will not scale this job", "docs/iceberg-restores.md");
    SANDBOX.managedFlink().scale("capped", 2);
    assertThat(pipeline.describe().toString()).contains("CurrentParallelism=1");
    assertThat(pipeline.save("run", Map.of("parallelism", 2)).fail("job_failed", "deploy", ""))
        .contains("maxParallelism");
  }

  @Test
  void aDeployLeavesWhatAutoscalingHasDoneUnlessTheParallelismChanges() throws Exception {
    Model pipeline = new Model("scaled").save("run").deploy();
    SANDBOX.managedFlink().scale("scaled", 8);
    assertThat(parallelismOf(pipeline.save("run", Map.of("logLevel", "WARN")).deploy()))
        .isEqualTo(8);

    assertThat(
            pipeline
                .save("run", Map.of("parallelism", 2))
                .succeed("deploy", "")
                .path("warnings")
                .toString())
        .contains("raised the parallelism to 8");
    assertThat(parallelismOf(pipeline)).isEqualTo(2);
  }

  private static int parallelismOf(Model pipeline) {
    return pipeline
        .describe()
        .applicationConfigurationDescription()
        .flinkApplicationConfigurationDescription()
        .parallelismConfigurationDescription()
        .currentParallelism();
  }

  @Test
  void theMetricsLevelTheMaintenanceWindowAndTheKeyAreSetAndOtherwiseLeftAlone() throws Exception {
    Model pipeline = new Model("optioned");
    for (String hour : List.of("01", "02")) {
      String key = "arn:aws:kms:us-west-2:000000000000:key/k" + hour;
      var detail =
          pipeline
              .save(
                  "run",
                  Map.of(
                      "metricsLevel",
                      "TASK",
                      "maintenanceWindowStart",
                      hour + ":30",
                      "kmsKeyArn",
                      key))
              .deploy()
              .describe();
      assertThat(
              detail
                  .applicationMaintenanceConfigurationDescription()
                  .applicationMaintenanceWindowStartTime())
          .isEqualTo(hour + ":30");
      assertThat(
              detail
                  .applicationConfigurationDescription()
                  .applicationEncryptionConfigurationDescription()
                  .keyId())
          .isEqualTo(key);
      assertThat(detail.toString()).contains("MetricsLevel=TASK");
      assertThat(pipeline.read().path("drift")).isEmpty();
    }

    assertThat(pipeline.save("run").deploy().describe().toString())
        .contains("MetricsLevel=APPLICATION", "key/k02", "02:30");
    assertThat(pipeline.read().path("drift")).isEmpty();
  }
}
