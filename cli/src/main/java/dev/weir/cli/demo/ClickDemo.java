package dev.weir.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.client.Lake;
import dev.weir.sandbox.client.Topics;
import dev.weir.sandbox.wire.Account;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/** Deploys {@code click-events} over REST, feeds it, and compares what arrives with what should. */
public final class ClickDemo {
  private static final String NAME = "clicks";
  private static final String PIPELINE = "/api/v1/pipelines/" + NAME;
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** A store, the sorted lines that the sample events should give, and how to read its own. */
  private record Store(String title, List<String> expected, Reader reader) {}

  private interface Reader {
    Stream<String> lines() throws IOException;
  }

  private final LocalStack stack;
  private final Sandbox sandbox;
  private final PrintStream out;

  public ClickDemo(LocalStack stack, PrintStream out) {
    this.stack = stack;
    this.sandbox = stack.sandbox();
    this.out = out;
  }

  /** Returns whether every store holds what it should. */
  public boolean run() throws IOException, InterruptedException {
    deploy();
    try (InputStream in = ClickDemo.class.getResourceAsStream("events.jsonl")) {
      List<String> events = new String(requireNonNull(in).readAllBytes(), UTF_8).lines().toList();
      out.println(
          "Sending "
              + events.size()
              + " messages to "
              + LocalStack.SOURCE_TOPIC
              + ", with a repeat and two bad ones");
      sandbox.topics().sendText(LocalStack.SOURCE_TOPIC, events);
    }
    boolean right = true;
    Instant deadline = Instant.now().plus(PATIENCE);
    try (Lake lake = new Lake(sandbox.account(), Account.ID)) {
      for (Store store : stores(lake)) {
        right &= show(store, deadline);
      }
    }
    out.println();
    out.println("Flink dashboard:  " + sandbox.managedFlink().cluster(NAME).rest().url());
    return right;
  }

  private void deploy() throws IOException, InterruptedException {
    ApiClient api = new ApiClient(stack.url());
    // The very request that Swagger UI offers.
    JsonNode example =
        api.get("/v3/api-docs")
            .path("paths")
            .path("/api/v1/pipelines/{name}")
            .at("/put/requestBody/content/application~1json/example");
    out.println("PUT  " + stack.url() + PIPELINE);
    api.send("PUT", PIPELINE, example.toString()).orThrow();
    out.println("POST " + stack.url() + PIPELINE + "/deploy");
    JsonNode operation =
        api.follow(
            api.send("POST", PIPELINE + "/deploy", "{}").orThrow(),
            step -> out.println("  " + step));
    if (!operation.path("status").asText().equals("SUCCEEDED")) {
      throw new IOException(operation.at("/error/message").asText());
    }
  }

  // Iceberg commits last, at a checkpoint. Read first, it leaves no repeat still on its way.
  private List<Store> stores(Lake lake) {
    return List.of(
        new Store(
            "Iceberg table analytics.events (event_id, dt, hr)",
            List.of("e1 2026-03-01 09", "e2 2026-03-01 09", "e3 2026-03-01 23", "e4 2026-03-02 00"),
            () ->
                lake.rows("analytics", "events").stream()
                    .map(
                        row ->
                            row.getField("event_id")
                                + " "
                                + row.getField("dt")
                                + " "
                                + row.getField("hr"))),
        new Store(
            "DynamoDB table " + LocalStack.CLICK_TABLE + " (fingerprint, click_time, click id)",
            List.of(
                "fp-1 1772356490000 gclid=g-111",
                "fp-2 1772407790000 fbclid=fb-222",
                "fp-3 1772409600000 ttclid=tt-333"),
            () -> sandbox.items().scan(LocalStack.CLICK_TABLE).stream().map(ClickDemo::describe)),
        new Store(
            "Kafka topic " + LocalStack.SINK_TOPIC + " (event_id, event_name)",
            List.of("e1 landing", "e2 page_view", "e3 landing", "e4 landing"),
            () ->
                sandbox.topics().read(LocalStack.SINK_TOPIC).stream()
                    .map(Topics.Message::json)
                    .map(
                        event ->
                            event.path("event_id").asText()
                                + " "
                                + event.path("event_name").asText())),
        new Store(
            "Kafka topic " + LocalStack.DEAD_LETTER_TOPIC + " (offset, reason)",
            List.of("5 the message is not valid JSON at character 36", "6 event_id is missing"),
            () ->
                sandbox.topics().read(LocalStack.DEAD_LETTER_TOPIC).stream()
                    .map(
                        letter -> letter.header("source_offset") + " " + letter.header("reason"))));
  }

  private static String describe(Map<String, AttributeValue> item) {
    Function<String, AttributeValue> get =
        name -> item.getOrDefault(name, AttributeValue.fromS("?"));
    return "%s %s %s=%s"
        .formatted(
            get.apply("fingerprint").s(),
            get.apply("click_time").n(),
            get.apply("click_id_name").s(),
            get.apply("click_id").s());
  }

  private boolean show(Store store, Instant deadline) throws IOException, InterruptedException {
    List<String> found = store.reader().lines().sorted().toList();
    while (!found.equals(store.expected()) && Instant.now().isBefore(deadline)) {
      Thread.sleep(500);
      found = store.reader().lines().sorted().toList();
    }
    out.println();
    out.println(store.title());
    found.forEach(line -> out.println("  " + line));
    boolean right = found.equals(store.expected());
    if (!right) {
      out.println("  WRONG. It should hold " + store.expected());
    }
    return right;
  }
}
