package dev.weir.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.JsonApi;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** What a pipeline in trouble sends to the webhook and to Prometheus. */
@Order(Shared.PRODUCTION)
class AlarmIT {
  @AfterEach
  void stopJobs() {
    Model.stopAll();
  }

  private static List<String> events(String pipeline) throws Exception {
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(Production.SIGNING_SECRET.getBytes(UTF_8), "HmacSHA256"));
    List<String> events = new ArrayList<>();
    for (Neighbours.Post post : Production.NEIGHBOURS.posts()) {
      assertThat(post.signature())
          .isEqualTo(
              "sha256=" + HexFormat.of().formatHex(mac.doFinal(post.body().getBytes(UTF_8))));
      JsonNode notice = JsonApi.JSON.readTree(post.body());
      if (notice.path("pipeline").asText().equals(pipeline)) {
        events.add(notice.path("event").asText());
      }
    }
    return events;
  }

  private static String metrics() throws Exception {
    String path = Production.CHART.at("ServiceMonitor", "/spec/endpoints/0/path").asText();
    String token = "Bearer " + Production.ADMIN_TOKEN;
    return Production.fetch(0, path, token).body() + Production.fetch(1, path, token).body();
  }

  @Test
  void aFailedDeployAndItsRollbackAreTold() throws Exception {
    new Model(Production.admin(1), "told")
        .save("run")
        .deploy()
        .save("crash")
        .fail("job_failed", "deploy", "");

    Shared.soon()
        .untilAsserted(
            () -> assertThat(events("told")).containsOnlyOnce("deploy_failed", "rolled_back"));
  }

  @Test
  void eachIllnessIsToldOnceAndEachAlertHasItsMetric() throws Exception {
    Model pipeline = new Model(Production.admin(0), "ill").save("run").deploy();
    pipeline
        .job()
        .source()
        .set("Source__ticks[1].pendingRecords", () -> 1)
        .set("Source__ticks[1].currentFetchEventTimeLag", () -> 1);
    pipeline.job().sink().set("currentInputWatermark", () -> 1);
    List<String> alerted =
        Pattern.compile("weir_\\w+")
            .matcher(Production.CHART.at("PrometheusRule", "/spec").toString())
            .results()
            .map(name -> name.group() + "{")
            .toList();
    pipeline.job().sink().set(JobMetricsIT.GATE + "ddbFailed", () -> 87);
    Shared.soon()
        .untilAsserted(
            () ->
                assertThat(metrics())
                    .contains(alerted)
                    .contains(
                        "weir_pipeline_checkpoint_age_seconds{pipeline=\"ill\"}",
                        "weir_pipeline_status{pipeline=\"ill\",status=\"RUNNING\"} 1",
                        "weir_pipeline_health{health=\"DEGRADED\",pipeline=\"ill\"} 1",
                        "weir_job_ddb_failed_total{pipeline=\"ill\",table=\"clicks\"} 87",
                        "action=\"StartApplication\""));
    // Only one of the two replicas watches.
    for (int replica : List.of(0, 1)) {
      assertThat(
              Production.admin(replica)
                  .get("/pipelines/ill")
                  .at("/health/problems/0/code")
                  .asText())
          .isEqualTo("writes_given_up");
    }

    pipeline.job().become("crash");
    Shared.soon()
        .untilAsserted(
            () ->
                assertThat(metrics())
                    .contains(
                        "weir_pipeline_health{health=\"FAILING\",pipeline=\"ill\"} 1",
                        "weir_pipeline_restarts{pipeline=\"ill\"} 5")
                    .doesNotContain("health=\"HEALTHY\",pipeline=\"ill\""));
    pipeline.job().sink().set(JobMetricsIT.GATE + "ddbFailed", () -> 0);
    pipeline.job().age(Duration.ofHours(1));
    // A round that saw the old run's lost writes and then a running job would call it DEGRADED.
    Shared.soon().until(() -> pipeline.read().at("/health/problems").isEmpty());
    pipeline.job().become("run");

    Shared.soon()
        .untilAsserted(
            () ->
                assertThat(events("ill"))
                    .containsExactly("job_unhealthy", "job_unhealthy", "job_recovered"));
  }
}
