package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static dev.weir.acceptance.Shared.fail;
import static dev.weir.acceptance.Shared.get;
import static dev.weir.acceptance.Shared.put;
import static dev.weir.acceptance.Shared.send;
import static dev.weir.acceptance.Shared.succeed;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.sandbox.client.Topics;
import dev.weir.sandbox.flink.FlinkCluster;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Edits to a running pipeline, over REST. */
class PlanIT {
  private static final String NAME = "edited";
  private static final String PASSWORD = UUID.randomUUID().toString();
  private static final String NAMES_SINK =
      """
      CREATE TEMPORARY TABLE names (event_id STRING) WITH (
        'connector' = 'kafka', 'topic' = 'edited-names', 'properties.bootstrap.servers' = '${bootstrap_servers}', 'format' = 'raw');
      INSERT INTO names SELECT event_id FROM events;
      """;

  private final Topics topics = SANDBOX.topics();

  /** Saves a copy of click-events, with its SQL edited. */
  private static void save(UnaryOperator<String> edit) throws Exception {
    ObjectNode template =
        ((ObjectNode) get("/templates/click-events")).remove(List.of("name", "bundled"));
    put("/templates/" + NAME, template.put("sql", edit.apply(template.path("sql").asText())));
    put(
        "/pipelines/" + NAME,
        Map.of(
            "template", NAME,
            "parameters",
                Map.of(
                    "source_topic",
                    "edited-in",
                    "sink_topic",
                    "edited-out",
                    "dead_letter_topic",
                    "edited-dead",
                    "ddb_table",
                    "clicks",
                    "iceberg_database",
                    NAME,
                    "iceberg_table",
                    "events",
                    "bootstrap_servers",
                    "${secret:edited#brokers}",
                    "warehouse",
                    "s3://${secret:edited#bucket}",
                    "catalog_options",
                    Map.of("token", "${secret:edited#password}"),
                    "kafka_options",
                    Map.of("properties.ssl.key.password", "${secret:edited#password}")),
            "settings", Map.of("checkpointIntervalMs", 1000, "minPauseBetweenCheckpointsMs", 0)));
  }

  private static JsonNode plan(Object body) throws Exception {
    return send("POST", "/pipelines/" + NAME + "/plan", body).orThrow();
  }

  private static List<String> state(JsonNode plan) {
    return plan.path("state")
        .valueStream()
        .map(change -> change.path("status").asText() + " " + change.path("operator").asText())
        .toList();
  }

  /** An id's first letter is its user. */
  private void feed(String... ids) {
    topics.sendText(
        "edited-in",
        Stream.of(ids)
            .map(
                id ->
                    "{\"event_id\":\"%s\",\"user_id\":\"%c\",\"event_time\":1772356500000}"
                        .formatted(id, id.charAt(0)))
            .toList());
    eventually().until(() -> output().contains(ids[ids.length - 1]));
  }

  private List<String> output() {
    return topics.read("edited-out").stream().map(Topics.Message::key).toList();
  }

  @Test
  void anAddedSinkKeepsTheStateAndAChangedKeyNeedsAChoice() throws Exception {
    topics.create(1, "edited-in", "edited-out", "edited-dead", "edited-names");
    SANDBOX
        .secrets()
        .create(
            NAME,
            "{\"brokers\": \"%s\", \"password\": \"%s\", \"bucket\": \"warehouse\"}"
                .formatted(SANDBOX.bootstrapServers(), PASSWORD));
    save(sql -> sql);
    assertThat(plan("").path("verdict").asText()).isEqualTo("NEW");
    succeed(NAME, "deploy", "");
    feed("a1", "a2");
    succeed(NAME, "snapshots", Map.of("name", "of-the-first"));

    save(sql -> sql + NAMES_SINK);
    assertThat(state(plan("")))
        .contains(
            "KEPT Source(messages)",
            "KEPT Deduplicate(fields['event_id'])",
            "KEPT Sink(lake.edited.events)",
            "NEW Sink(names)");
    succeed(NAME, "deploy", "");
    feed("a1", "b1");
    assertThat(output()).containsExactly("a1", "a2", "b1");
    eventually()
        .untilAsserted(
            () ->
                assertThat(topics.read("edited-names"))
                    .extracting(Topics.Message::text)
                    .containsExactly("b1"));

    save(sql -> sql.replace("PARTITION BY event_id", "PARTITION BY user_id") + NAMES_SINK);
    for (Object body : List.of("", Map.of("restore", "RESTORE_FROM_LATEST_SNAPSHOT"))) {
      ApiClient.Answer refused = send("POST", "/pipelines/" + NAME + "/deploy", body);
      assertThat(refused.status() + " " + refused.body().path("code").asText())
          .isEqualTo("409 state_at_risk");
      assertThat(refused.body().path("detail").asText())
          .contains("its key changed from (fields['event_id']) to (fields['user_id'])");
      assertThat(state(refused.body().path("plan")))
          .contains("RESET Deduplicate(fields['user_id'])");
    }
    assertThat(get("/pipelines/" + NAME).path("deployedRevision").asInt()).isEqualTo(2);
    assertThat(
            succeed(NAME, "deploy", Map.of("restore", "SKIP_RESTORE_FROM_SNAPSHOT"))
                .path("steps")
                .toString())
        .contains("with empty state, as asked");
    FlinkCluster cluster = SANDBOX.managedFlink().cluster(NAME);
    assertThat(
            cluster.rest().get(cluster.jobPath() + "/checkpoints").at("/counts/restored").asInt(-1))
        .isZero();
    feed("b2", "c1");
    assertThat(output()).containsExactly("a1", "a2", "b1", "a1", "b1", "c1");

    succeed(NAME, "stop", "");
    Map<String, String> first =
        Map.of("restore", "RESTORE_FROM_CUSTOM_SNAPSHOT", "snapshotName", "of-the-first");
    assertThat(
            Stream.of(plan(""), plan(first))
                .map(plan -> plan.path("fromRevision") + " " + plan.path("verdict").asText()))
        .containsExactly("3 COMPATIBLE", "1 INCOMPATIBLE");
    assertThat(fail("state_at_risk", NAME, "start", first))
        .contains("from a snapshot of revision 1");
    checkThatThePasswordIsNowhere();
  }

  /** The folder holds the database, S3, the properties, the snapshots and every log. */
  private static void checkThatThePasswordIsNowhere() throws Exception {
    Process search =
        new ProcessBuilder(
                "grep",
                "-rlsF",
                "--exclude=*.jar",
                "--exclude-dir=tmp",
                "--exclude-dir=kafka",
                PASSWORD,
                Shared.STACK.runFolder().toString())
            .start();
    assertThat(new String(search.getInputStream().readAllBytes(), UTF_8)).isEmpty();
    for (String route : List.of("", "/revisions", "/operations")) {
      assertThat(get("/pipelines/" + NAME + route).toString()).doesNotContain(PASSWORD);
    }
    assertThat(get("/pipelines/" + NAME).toString()).contains("${secret:edited#password}");
  }

  @Test
  void aScriptWithAnErrorIsRefusedWithItsPlaceInTheTemplate() throws Exception {
    put(
        "/templates/faulty",
        Map.of(
            "sql",
            "CREATE TABLE t (s STRING) WITH ('connector' = 'print');\nINSERT INTO t SELECT '${text}' || nope",
            "parameters",
            Map.of("text", Map.of("type", "string", "default", "two\nlines"))));
    put("/pipelines/faulty", Map.of("template", "faulty"));

    ApiClient.Answer refused =
        send("POST", "/pipelines/faulty/deploy", Map.of("restore", "SKIP_RESTORE_FROM_SNAPSHOT"));
    ApiClient.Answer preview = send("POST", "/templates/faulty/preview", "{\"inputs\": {}}");

    assertThat(refused.status() + " " + refused.body().path("code").asText())
        .isEqualTo("422 invalid_script");
    assertThat(Stream.of(refused, preview))
        .allSatisfy(
            answer ->
                assertThat(answer.body().path("detail").asText())
                    .contains("line 2, column 35: ", "Column 'nope' not found"));
    assertThat(get("/pipelines/faulty/operations").path("items")).isEmpty();
    assertThat(send("POST", "/pipelines/faulty/plan", "").orThrow().path("valid").asBoolean(true))
        .isFalse();
  }
}
