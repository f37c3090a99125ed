package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.MANAGED_FLINK;
import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.WEIR;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.sandbox.flink.ModelJob;
import dev.weir.sandbox.flink.ModelVertex;
import dev.weir.sandbox.wire.JsonApi;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A job's figures and what Weir makes of them, on model jobs. */
@Order(Shared.MODELS)
class JobMetricsIT {
  static final String GATE = "gate.kinesisanalytics.table.clicks.";

  @AfterEach
  void stopJobs() {
    SANDBOX.cloudWatch().setDenied(false);
    Model.stopAll();
  }

  private static Model measured(String name) throws Exception {
    Model pipeline = new Model(name).save("run").deploy();
    ModelJob job = pipeline.job();
    // CloudWatch's first datapoint is of the first whole minute.
    job.age(Duration.ofMinutes(3));
    job.source()
        .set("Source__ticks[1].numRecordsOut", () -> 600)
        .set("Source__ticks[1].numRecordsOutPerSecond", () -> 10)
        .set("Source__ticks[1].kinesisanalytics.source.ticks.sourceRowsPerSecond", () -> 10)
        .set("Source__ticks[1].kinesisanalytics.source.ticks.sourceLagRecords", () -> 42)
        .set("Calc[2].numRecordsOut", () -> 9999)
        .set("backPressuredTimeMsPerSecond", () -> 250);
    job.sink()
        .set("void[3]__Writer.numRecordsIn", () -> 300)
        .set("void[3]__Writer.numRecordsInPerSecond", () -> 5)
        .set("numRecordsOutPerSecond", () -> 6)
        .set(GATE + "ddbWritten", () -> 300)
        .set(GATE + "ddbLatencyMillis", () -> 7.5);
    return pipeline;
  }

  private static JsonNode metrics(Model pipeline) throws Exception {
    return WEIR.get("/pipelines/" + pipeline.name() + "/metrics");
  }

  @Test
  void theDashboardsFiguresAreServedAndCostNoCallToCloudWatch() throws Exception {
    Model pipeline = measured("measured");
    int before = SANDBOX.traffic().calls().size();

    assertThat(((ObjectNode) metrics(pipeline)).<JsonNode>without("at"))
        .isEqualTo(
            JsonApi.JSON.readTree(
                """
                {"from": "DASHBOARD", "rowsIn": 600, "rowsInPerSecond": 10.0, "rowsOut": 300,
                 "rowsOutPerSecond": 5.0, "backPressure": 0.25, "checkpointSeconds": 0.25,
                 "checkpointBytes": 4096, "failedCheckpoints": 0, "restarts": 0,
                 "sources": [{"name": "ticks", "contact": true, "rows": 600, "rowsPerSecond": 10.0, "lagRecords": 42}],
                 "tables": [{"name": "clicks", "metrics": {"ddbLatencyMillis": 7.5, "ddbWritten": 300.0}}]}"""));
    assertThat(SANDBOX.traffic().calls().stream().skip(before))
        .noneMatch(call -> call.action().startsWith("cloudwatch"));

    pipeline.succeed("stop", "");
    assertThat(WEIR.problem("GET", "/pipelines/measured/metrics", ""))
        .isEqualTo("409 wrong_status");
    assertThat(WEIR.problem("GET", "/pipelines/no-such/metrics", "")).isEqualTo("404 not_found");
  }

  @Test
  void aDashboardThatWantsASessionGivesHealthAndFiguresAllTheSame() throws Exception {
    SANDBOX.managedFlink().dashboards().redirectFor("redirected");
    Model pipeline = measured("redirected");

    assertThat(pipeline.read().at("/health/state").asText()).isEqualTo("HEALTHY");
    assertThat(metrics(pipeline).path("from").asText()).isEqualTo("DASHBOARD");
    assertThat(metrics(pipeline).path("rowsIn").asInt()).isEqualTo(600);

    String url =
        MANAGED_FLINK
            .createApplicationPresignedUrl(
                request -> request.applicationName("redirected").urlType("FLINK_DASHBOARD_URL"))
            .authorizedUrl();
    assertThat(statusOf(url.replace("?", "/jobs/overview?"))).as("the token alone").isEqualTo(403);
    assertThat(statusOf(url)).isEqualTo(302);
    assertThat(statusOf(url)).as("a second time").isEqualTo(403);
  }

  private static int statusOf(String url) throws Exception {
    return new ApiClient(URI.create(url)).send("GET", "", "").status();
  }

  @Test
  void whereTheDashboardRefusesThemTheyComeFromCloudWatch() throws Exception {
    SANDBOX.managedFlink().refuseMetricsOf("watched");
    Model pipeline = measured("watched");
    pipeline.job().sink().describeAs("[weir:event-time]").set(GATE + "ddbFailed", () -> 87);

    Shared.soon().until(() -> pipeline.listed().path("health").asText().equals("DEGRADED"));
    assertThat(pipeline.read().at("/health/notChecked").asText()).contains("furthest watermark");
    JsonNode metrics = metrics(pipeline);
    assertThat(metrics.path("from").asText()).isEqualTo("CLOUDWATCH");
    assertThat(metrics.at("/tables/0/metrics/ddbFailed").asInt()).isEqualTo(87);
    assertThat(metrics.at("/sources/0/lagRecords").asInt()).isEqualTo(42);
    assertThat(metrics.path("rowsInPerSecond").asInt()).isEqualTo(10);
    assertThat(metrics.path("rowsOutPerSecond").asInt()).isEqualTo(6);
    assertThat(metrics.path("backPressure").asDouble()).isEqualTo(0.25);
  }

  @ParameterizedTest
  @ValueSource(strings = {"DASHBOARD", "CLOUDWATCH"})
  void anIcebergTablesFiguresAreShownAndFailingUpkeepDegradesTheJobUntilItWorks(String origin)
      throws Exception {
    String name = "kept-" + origin.toLowerCase(Locale.ROOT);
    if (origin.equals("CLOUDWATCH")) {
      SANDBOX.managedFlink().refuseMetricsOf(name);
    }
    Model pipeline = new Model(name).save("run", Map.of("parallelism", 4)).deploy();
    pipeline.job().age(Duration.ofMinutes(3));
    String table = "IcebergFilesCommitter.kinesisanalytics.table.lake_d_my_t.";
    ModelVertex committer =
        pipeline
            .job()
            .sink()
            .nameAs("IcebergFilesCommitter -> Sink: IcebergSink lake.d.my_t")
            .set(table + "icebergDataFiles", () -> 12)
            .set(table + "icebergLastUpkeepMillis", () -> 0)
            .set(table + "icebergUpkeepFailures", () -> 2);

    Shared.soon().until(() -> pipeline.listed().path("health").asText().equals("DEGRADED"));
    assertThat(pipeline.read().at("/health/problems/0/code").asText()).isEqualTo("upkeep_failing");
    assertThat(metrics(pipeline).path("from").asText()).isEqualTo(origin);
    assertThat(metrics(pipeline).path("tables"))
        .hasToString(
            """
        [{"name":"lake.d.my_t","metrics":{"icebergDataFiles":12.0,"icebergUpkeepFailures":2.0}}]""");

    committer
        .set(table + "icebergLastUpkeepMillis", () -> 5000)
        .set(table + "icebergUpkeepFailures", () -> 0);
    Shared.soon().until(() -> pipeline.listed().path("health").asText().equals("HEALTHY"));
    String labels = "{pipeline=\"" + name + "\",table=\"lake.d.my_t\"} ";
    Shared.soon()
        .untilAsserted(
            () ->
                assertThat(scrape())
                    .contains(
                        "weir_job_iceberg_data_files" + labels + "12",
                        "weir_job_iceberg_last_upkeep_seconds" + labels + "5"));
  }

  private static String scrape() throws Exception {
    try (InputStream in = Shared.STACK.url().resolve("/actuator/prometheus").toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Test
  void aRoleThatMayNotReadCloudWatchDeploysAndIsToldWhatItMisses() throws Exception {
    SANDBOX.cloudWatch().setDenied(true);
    SANDBOX.managedFlink().refuseMetricsOf("unwatched");
    Model pipeline = measured("unwatched");

    Shared.soon()
        .untilAsserted(
            () ->
                assertThat(pipeline.read().at("/health/notChecked").asText())
                    .contains(
                        "cannot tell whether the job is DEGRADED", "cloudwatch:GetMetricData"));
    assertThat(metrics(pipeline).path("from").asText()).isEqualTo("NONE");
    assertThat(metrics(pipeline).path("checkpointBytes").asInt()).isEqualTo(4096);
    assertThat(metrics(pipeline).has("rowsInPerSecond")).isFalse();
  }

  @Test
  void aDegradedJobIsSnapshottedAndNotRolledBackAndItsSuccessorBeginsClean() throws Exception {
    Model pipeline = new Model("lossy").save("run").deploy();
    pipeline.save("run", Map.of("snapshots", Map.of("intervalSeconds", 2))).begin("deploy", "");
    Shared.soon().until(() -> pipeline.standing().equals("RUNNING 2"));

    pipeline.job().sink().set(GATE + "ddbFailed", () -> 87);

    Shared.soon().until(() -> pipeline.listed().path("health").asText().equals("DEGRADED"));
    assertThat(pipeline.read().at("/health/problems/0/code").asText()).isEqualTo("writes_given_up");
    int snapshots = pipeline.snapshots().size();
    Shared.soon().until(() -> pipeline.snapshots().size() > snapshots);
    assertThat(pipeline.standing()).isEqualTo("RUNNING 2");

    pipeline.succeed("stop", Map.of("force", true));
    pipeline.save("run").deploy();
    assertThat(pipeline.read().at("/health/state").asText()).isEqualTo("HEALTHY");
  }
}
