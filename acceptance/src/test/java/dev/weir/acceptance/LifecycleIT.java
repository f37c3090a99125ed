package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.MANAGED_FLINK;
import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static dev.weir.acceptance.Shared.fail;
import static dev.weir.acceptance.Shared.get;
import static dev.weir.acceptance.Shared.saveScript;
import static dev.weir.acceptance.Shared.send;
import static dev.weir.acceptance.Shared.succeed;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.client.Items;
import dev.weir.sql.Sha256;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ApplicationDetail;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Deploys that go wrong, and what becomes of the state. */
class LifecycleIT {
  private static final String TABLES =
      """
      CREATE TEMPORARY TABLE ticks (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '5');
      CREATE TEMPORARY TABLE void (n BIGINT) WITH ('connector' = 'blackhole');
      """;

  /** Nothing that a plan can see is wrong with it, but the job refuses to start. */
  private static final String UNKNOWN_TABLE =
      "CREATE TEMPORARY VIEW v AS SELECT n, ddb_put('absent', 'id', n) FROM ticks; INSERT INTO void SELECT n FROM v";

  private static final String LOG = "arn:aws:logs:us-west-2:000000000000:log-group:g:log-stream:s";

  private static ApplicationDetail describe(String name) {
    return MANAGED_FLINK
        .describeApplication(request -> request.applicationName(name))
        .applicationDetail();
  }

  @Test
  void anUpgradeThatDropsStateOrFailsLeavesTheOldJobRunning() throws Exception {
    saveScript("upgrade", TABLES + "INSERT INTO void SELECT COUNT(*) FROM ticks", Map.of());
    succeed("upgrade", "deploy", "");
    saveScript("upgrade", TABLES + UNKNOWN_TABLE, Map.of());

    assertThat(send("POST", "/pipelines/upgrade/deploy", "").body().at("/plan/verdict").asText())
        .isEqualTo("DROPS_STATE");
    assertThat(fail("job_failed", "upgrade", "deploy", Map.of("allowNonRestoredState", true)))
        .contains("the table does not exist")
        .endsWith("The application is RUNNING with revision 1.");

    // Its first count gains a look-alike, so the script goes up with pins, and is read back for the
    // next plan.
    String two =
        TABLES
            + "INSERT INTO void SELECT COUNT(*) FROM ticks; INSERT INTO void SELECT COUNT(*) FROM ticks WHERE n > 0 -- no end";
    saveScript("upgrade", two, Map.of());
    succeed("upgrade", "deploy", "");
    JsonNode plan = send("POST", "/pipelines/upgrade/plan", "").orThrow();
    assertThat(plan.path("state").findValuesAsText("status")).containsOnly("KEPT");
    assertThat(plan.path("pins").asText()).contains("=group-aggregate-");
    assertThat(
            Shared.S3
                .listObjectsV2(
                    list -> list.bucket(LocalStack.ARTIFACT_BUCKET).prefix("weir/runtime/"))
                .contents())
        .extracting(S3Object::key)
        .containsExactly(
            "weir/runtime/"
                + Sha256.of(Files.readAllBytes(Shared.INSTALLATION.runtimeJar()))
                + ".jar");
    assertThat(
            send("DELETE", "/pipelines/upgrade?confirm=upgrade", "").body().path("code").asText())
        .isEqualTo("wrong_status");
    succeed("upgrade", "stop", Map.of("force", true));
    assertThat(send("DELETE", "/pipelines/upgrade", "").body().path("code").asText())
        .isEqualTo("confirmation_required");
  }

  @Test
  void aFailedStartGivesItsRootCauseAndEverySettingReachesTheService() throws Exception {
    saveScript(
        "broken",
        TABLES + UNKNOWN_TABLE,
        Map.of("settings", Map.of("logStreamArn", LOG, "tags", Map.of("old", "1"))));
    assertThat(fail("job_failed", "broken", "deploy", ""))
        .startsWith("Cannot start broken: Cannot write to DynamoDB table absent");
    assertThat(describe("broken").cloudWatchLoggingOptionDescriptions().get(0).logStreamARN())
        .isEqualTo(LOG);
    String arn = describe("broken").applicationARN();
    MANAGED_FLINK.tagResource(
        request -> request.resourceARN(arn).tags(tag -> tag.key("theirs").value("1")));

    saveScript(
        "broken",
        "SET 'table.exec.rank.topn-cache-size' = '9';"
            + TABLES
            + "INSERT INTO void SELECT n FROM ticks",
        Map.of(
            "settings",
            Map.of(
                "parallelism",
                4,
                "parallelismPerKpu",
                2,
                "autoScaling",
                false,
                "checkpointIntervalMs",
                7000,
                "logLevel",
                "WARN",
                "vpc",
                Map.of("subnetIds", List.of("subnet-1"), "securityGroupIds", List.of("sg-1")),
                "tags",
                Map.of("new", "1"))));
    assertThat(fail("job_failed", "broken", "deploy", ""))
        .contains("Not allowed configuration change", "topn-cache-size");

    var configuration = describe("broken").applicationConfigurationDescription();
    var flink = configuration.flinkApplicationConfigurationDescription();
    assertThat(
            List.<Object>of(
                flink.parallelismConfigurationDescription().parallelism(),
                flink.parallelismConfigurationDescription().parallelismPerKPU(),
                flink.parallelismConfigurationDescription().autoScalingEnabled(),
                flink.checkpointConfigurationDescription().checkpointInterval(),
                flink.checkpointConfigurationDescription().minPauseBetweenCheckpoints(),
                flink.monitoringConfigurationDescription().logLevelAsString(),
                configuration.vpcConfigurationDescriptions().get(0).subnetIds()))
        .containsExactly(4, 2, false, 7000L, 5000L, "WARN", List.of("subnet-1"));
    assertThat(describe("broken").cloudWatchLoggingOptionDescriptions()).isEmpty();
    assertThat(
            MANAGED_FLINK.listTagsForResource(request -> request.resourceARN(arn)).tags().stream()
                .map(tag -> tag.key()))
        .containsOnly("new", "theirs", "weir:pipeline");
  }

  @Test
  void aFailingJobStopsOnlyByForceAndThenNeverStartsEmptyUnasked() throws Exception {
    saveScript(
        "looping",
        TABLES + "INSERT INTO void SELECT CAST('x' || CAST(n AS STRING) AS BIGINT) FROM ticks",
        Map.of());
    succeed("looping", "deploy", "");
    eventually().until(() -> !SANDBOX.managedFlink().cluster("looping").isHealthy());

    assertThat(fail("job_unhealthy", "looping", "stop", "")).contains("force=true");
    assertThat(
            succeed("looping", "deploy", Map.of("restore", "SKIP_RESTORE_FROM_SNAPSHOT"))
                .path("steps")
                .toString())
        .contains("Stop the application by force");
    succeed("looping", "stop", Map.of("force", true));

    assertThat(send("POST", "/pipelines/looping/deploy", "").body().path("detail").asText())
        .contains("has run, but has no snapshot");
    assertThat(fail("snapshot_missing", "looping", "start", ""))
        .contains("SKIP_RESTORE_FROM_SNAPSHOT");
    assertThat(
            fail(
                "snapshot_missing",
                "looping",
                "deploy",
                Map.of("restore", "RESTORE_FROM_CUSTOM_SNAPSHOT", "snapshotName", "none")))
        .contains("no READY snapshot none");
    assertThat(get("/pipelines/looping").path("status").asText()).isEqualTo("READY");
  }

  @Test
  void aSecondOperationIsRefusedButAForcedStopTakesOver() throws Exception {
    saveScript("busy", TABLES + "INSERT INTO void SELECT n FROM ticks", Map.of());
    JsonNode deploy = send("POST", "/pipelines/busy/deploy", "").orThrow();
    eventually().until(() -> get("/pipelines/busy").path("status").asText().equals("STARTING"));

    assertThat(send("POST", "/pipelines/busy/stop", "").body().path("code").asText())
        .isEqualTo("operation_in_progress");
    succeed("busy", "stop", Map.of("force", true));

    assertThat(get("/operations/" + deploy.path("id")).path("status").asText())
        .isEqualTo("CANCELLED");
    assertThat(get("/pipelines/busy").path("status").asText()).isEqualTo("READY");
  }

  @Test
  void whatWasSavedSurvivesAKillOfTheControlPlane() throws Exception {
    saveScript("killed", TABLES + "INSERT INTO void SELECT n FROM ticks", Map.of());
    JsonNode deploy = send("POST", "/pipelines/killed/deploy", "").orThrow();
    eventually().until(() -> get("/pipelines/killed").path("status").asText().equals("STARTING"));

    Shared.STACK.restartControlPlane();

    JsonNode after = get("/operations/" + deploy.path("id"));
    assertThat(after.path("status").asText()).isEqualTo("UNKNOWN");
    assertThat(after.path("steps").findValuesAsText("message"))
        .last()
        .asString()
        .startsWith("Start the application");
    succeed("killed", "stop", Map.of("force", true));
  }

  @Test
  void aMissingOrWronglyKeyedTableStopsADeployBeforeItTouchesAnything() throws Exception {
    String sql =
        TABLES
            + "CREATE TEMPORARY VIEW v AS SELECT n, ddb_write('a', n, 'b', 'c', 'd') FROM ticks; INSERT INTO void SELECT n FROM v";
    saveScript("tables", sql, Map.of("properties", Map.of("DDB_TABLE_NAME", "by-id")));
    assertThat(fail("table_unfit", "tables", "deploy", ""))
        .contains("by-id in us-west-2 does not exist");

    SANDBOX.items().create(Items.table("by-id", new Items.Key("id", "S")));
    assertThat(fail("table_unfit", "tables", "deploy", ""))
        .contains("has the keys id (S), but ddb_write needs fingerprint (S), click_time (N)");
    assertThat(get("/pipelines/tables").path("status").asText()).isEqualTo("NOT_DEPLOYED");
  }

  @Test
  void anApplicationThatWeirDidNotCreateIsLeftAlone() throws Exception {
    StandInIT.create("theirs");
    saveScript("theirs", TABLES + "INSERT INTO void SELECT n FROM ticks", Map.of());

    fail("foreign_application", "theirs", "deploy", "");
    send("DELETE", "/pipelines/theirs?confirm=theirs", "").orThrow();

    assertThat(describe("theirs").applicationVersionId()).isEqualTo(1);
  }
}
