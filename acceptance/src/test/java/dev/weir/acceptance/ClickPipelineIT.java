package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static dev.weir.acceptance.Shared.get;
import static dev.weir.acceptance.Shared.put;
import static dev.weir.acceptance.Shared.succeed;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.client.Lake;
import dev.weir.sandbox.client.Topics;
import dev.weir.sandbox.flink.FlinkCluster;
import dev.weir.sandbox.iam.Role;
import dev.weir.sandbox.managedflink.Variant;
import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.iceberg.data.Record;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.glue.GlueClient;

/** The whole road: a REST call in, rows in DynamoDB, Kafka and Iceberg out. */
class ClickPipelineIT {
  private static final String NAME = "road";
  private static final String OTHER_ACCOUNT = "123456789012";

  private final Topics topics = SANDBOX.topics();
  private final Lake lake = new Lake(SANDBOX.account(), OTHER_ACCOUNT);
  private final List<byte[]> bad =
      Arrays.asList(
          "not json".getBytes(UTF_8),
          new byte[] {'{', (byte) 0xff, 0},
          null,
          "{\"event_time\":1772356500000}".getBytes(UTF_8),
          "{\"event_id\":\"no-time\",\"event_time\":\"soon\"}".getBytes(UTF_8),
          event("odd-params", ",\"clid_params\":[1]").getBytes(UTF_8),
          event("huge", ",\"x\":\"" + "x".repeat(900_000) + "\"").getBytes(UTF_8),
          "{\"event_id\":\"nobody\",\"event_time\":1772356500000,\"clid_params\":{\"gclid\":\"g\"}}"
              .getBytes(UTF_8));

  private static String event(String id, String more) {
    return "{\"event_id\":\"%s\",\"anonymous_id\":\"fp-%1$s\",\"event_time\":\"2026-03-02T07:30:00+08:00\"%s}"
        .formatted(id, more);
  }

  private static String click(String id) {
    return event(
        id,
        ",\"user_id\":\"u\",\"clid_params\":{\"gclid\":\"g-"
            + id
            + "\",\"gclid_timestamp\":\"1000\"},\"utm_params\":{\"utm_source\":\"广告\"}");
  }

  private static void save(int parallelism) throws Exception {
    put(
        "/pipelines/" + NAME,
        Map.of(
            "template", "click-events",
            "parameters",
                Map.of(
                    "source_topic",
                    "road-in",
                    "sink_topic",
                    "road-out",
                    "dead_letter_topic",
                    "road-dead",
                    "ddb_table",
                    "road",
                    "iceberg_database",
                    "road",
                    "iceberg_table",
                    "events",
                    "consumer_group",
                    "it's;--${source_topic}",
                    "catalog_options",
                    Map.of("glue.id", OTHER_ACCOUNT)),
            "settings",
                Map.of(
                    "parallelism",
                    parallelism,
                    "checkpointIntervalMs",
                    1000,
                    "minPauseBetweenCheckpointsMs",
                    0)));
  }

  private List<String> inKafka() {
    return topics.read("road-out").stream()
        .map(message -> message.json().path("event_id").asText())
        .toList();
  }

  /** Sends the events, the last of which is new, and waits until Iceberg has committed that one. */
  private void feed(String... ids) {
    topics.sendText("road-in", Stream.of(ids).map(ClickPipelineIT::click).toList());
    eventually().until(() -> inIceberg().contains(ids[ids.length - 1]));
  }

  private List<String> inIceberg() throws IOException {
    return lake.rows("road", "events").stream()
        .map(row -> (String) row.getField("event_id"))
        .toList();
  }

  @Test
  void eventsArriveOnceThroughAStopAnUpgradeAndAReplay() throws Exception {
    topics.create(1, "road-in", "road-out", "road-dead");
    SANDBOX.items().createClickTable("road");
    // A lake that exists, whose database lies outside what the job may write.
    try (GlueClient glue = SANDBOX.account().client(GlueClient.builder())) {
      glue.createDatabase(
          create ->
              create
                  .catalogId(OTHER_ACCOUNT)
                  .databaseInput(input -> input.name("road").locationUri("s3://elsewhere/road")));
    }
    Policies.deny(Role.JOB, "glue:CreateDatabase", "*");
    SANDBOX.managedFlink().variantsOf(NAME).add(Variant.FAILS_PAST_THE_LOWEST_MAX_PARALLELISM);
    save(1);
    succeed(NAME, "deploy", "");
    assertThat(lake.table("road", "events").location()).startsWith("s3://warehouse/");

    topics.send("road-in", bad);
    topics.sendText(
        "road-in",
        List.of(
            event("plain", ""),
            event("junk", ",\"clid_params\":{\"fbclid\":\"f\",\"fbclid_timestamp\":\"12x\"}"),
            event(
                "both",
                ",\"clid_params\":{\"gclid\":\"g\",\"gclid_timestamp\":1,\"ttclid\":\"t\",\"ttclid_timestamp\":2}")));
    feed("a", "a", "b");
    assertThat(inKafka()).containsExactly("plain", "junk", "both", "a", "b");
    checkFirstRows();
    checkDeadLetters();
    eventually()
        .untilAsserted(
            () -> assertThat(metricNames()).contains("kinesisanalytics.table.road.ddbWritten"));
    eventually()
        .untilAsserted(
            () ->
                assertThat(get("/pipelines/road/metrics").path("tables").toString())
                    .contains("\"lake.road.events\"", "icebergDataFiles", "icebergUpkeepFailures"));

    succeed(NAME, "stop", "");
    assertThat(get("/pipelines/" + NAME).path("status").asText()).isEqualTo("READY");
    topics.sendText("road-in", List.of(click("a"), click("while-stopped")));
    assertThat(succeed(NAME, "start", "").path("warnings")).isEmpty();
    feed("b", "c");
    assertThat(inKafka()).containsExactly("plain", "junk", "both", "a", "b", "while-stopped", "c");

    save(2);
    succeed(NAME, "deploy", "");
    FlinkCluster rescaled = SANDBOX.managedFlink().cluster(NAME);
    assertThat(rescaled.rest().get(rescaled.jobPath()).at("/vertices/0/parallelism").asInt())
        .isEqualTo(2);
    assertThat(rescaled.maxParallelism()).as("how far the service would scale it").isEqualTo(128);
    feed("a", "c", "d");
    List<String> once = List.of("plain", "junk", "both", "a", "b", "while-stopped", "c", "d");
    assertThat(inKafka()).containsExactlyElementsOf(once);
    assertThat(topics.read("road-dead")).hasSameSizeAs(bad);

    succeed(NAME, "stop", Map.of("force", true));
    succeed(NAME, "start", Map.of("restore", "SKIP_RESTORE_FROM_SNAPSHOT"));
    feed("e");
    List<String> all = Stream.concat(once.stream(), Stream.of("e")).toList();
    eventually()
        .untilAsserted(
            () ->
                assertThat(inKafka())
                    .containsExactlyInAnyOrderElementsOf(
                        Stream.concat(once.stream(), all.stream()).toList()));
    replayMendedDeadLetters();
    // A graceful stop commits all that the sink holds.
    succeed(NAME, "stop", "");
    assertThat(inIceberg())
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(all.stream(), Stream.of("wide", "nobody")).toList());
    assertThat(SANDBOX.items().scan("road")).hasSize(11);
  }

  /** The job finds the first fault itself, and only DynamoDB's limit in bytes the second. */
  private void replayMendedDeadLetters() throws Exception {
    topics.sendText("road-in", List.of(click("wide").replace("fp-wide", "广".repeat(1000))));
    eventually().until(() -> topics.read("road-dead").size() == 2 * bad.size() + 1);
    Topics.Message letter = topics.read("road-dead").get(2 * bad.size());
    ProducerRecord<String, String> mended = new ProducerRecord<>("road-in", click("wide"));
    mended.headers().add("weir-replay", letter.header("weir-replay").getBytes(UTF_8));
    try (KafkaProducer<String, String> producer =
        new KafkaProducer<>(
            Map.of("bootstrap.servers", SANDBOX.bootstrapServers()),
            new StringSerializer(),
            new StringSerializer())) {
      producer.send(mended).get();
    }
    feed("nobody");
    eventually().untilAsserted(() -> assertThat(inKafka()).containsOnlyOnce("wide", "nobody"));
  }

  private static String metricNames() throws Exception {
    FlinkCluster cluster = SANDBOX.managedFlink().cluster(NAME);
    StringBuilder names = new StringBuilder();
    for (JsonNode vertex : cluster.rest().get(cluster.jobPath()).path("vertices")) {
      names.append(
          cluster
              .rest()
              .get(cluster.jobPath() + "/vertices/" + vertex.path("id").asText() + "/metrics"));
    }
    return names.toString();
  }

  private void checkFirstRows() throws IOException {
    assertThat(
            SANDBOX.items().scan("road").stream()
                .map(
                    item ->
                        item.get("fingerprint").s()
                            + " "
                            + item.get("click_time").n()
                            + " "
                            + item.get("click_id_name").s()))
        .containsExactlyInAnyOrder(
            "fp-junk 1772407800000 fbclid",
            "fp-both 1 gclid",
            "fp-both 2 ttclid",
            "fp-a 1000 gclid",
            "fp-b 1000 gclid");
    assertThat(inIceberg()).containsExactlyInAnyOrderElementsOf(inKafka());
    Record row =
        lake.rows("road", "events").stream()
            .filter(found -> found.getField("event_id").equals("a"))
            .findAny()
            .orElseThrow();
    assertThat(Stream.of("dt", "hr", "utm_params", "payload").map(row::getField))
        .containsExactly("2026-03-01", "23", Map.of("utm_source", "广告"), click("a"));
    assertThat(lake.table("road", "events").schema().identifierFieldNames())
        .containsOnly("event_id", "dt", "hr");
    assertThat(lake.table("road", "events").spec().fields().stream().map(field -> field.name()))
        .containsExactly("dt", "hr");
  }

  private void checkDeadLetters() {
    List<Topics.Message> letters =
        topics.read("road-dead").stream()
            .sorted(Comparator.comparing(letter -> Long.valueOf(letter.header("source_offset"))))
            .toList();
    assertThat(
            letters.stream().map(letter -> letter.header("reason").replaceFirst("( at |:).*", "")))
        .containsExactly(
            "the message is not valid JSON",
            "the message is not UTF-8 text",
            "the message is empty",
            "event_id is missing",
            "event_time is missing or is not a time",
            "clid_params is not a JSON object",
            "the message is larger than 200000 bytes",
            "DynamoDB cannot hold the click");
    for (int i = 0; i < bad.size(); i++) {
      assertThat(letters.get(i).bytes()).isEqualTo(requireNonNullElse(bad.get(i), new byte[0]));
    }
  }
}
