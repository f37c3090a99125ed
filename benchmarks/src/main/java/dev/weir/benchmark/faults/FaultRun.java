package dev.weir.benchmark.faults;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.client.Lake;
import dev.weir.sandbox.dynamodb.Faults;
import dev.weir.sandbox.dynamodb.TableFront;
import dev.weir.sandbox.flink.FlinkCluster;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.wire.Account;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Pushes events through {@code click-events} under throttling, an outage and killed task managers.
 */
public final class FaultRun {
  private static final int EVENTS = 200_000;
  private static final int KILLS = 5;
  private static final String NAME = "faults";
  private static final Faults THROTTLING = new Faults(Duration.ZERO, 0.02, 0.002, 0.002, 0.002);

  /** Longer than a write's retries, so that the job fails and replays. */
  private static final Duration OUTAGE = Duration.ofSeconds(20);

  private final Instant start = Instant.now();
  private final Sandbox sandbox;
  private final ApiClient api;
  private final TableFront table;
  private final Witness witness;

  private FaultRun(LocalStack stack) {
    sandbox = stack.sandbox();
    api = new ApiClient(stack.url());
    table = sandbox.dynamoDb().table(LocalStack.CLICK_TABLE);
    witness = sandbox.own(new Witness(sandbox));
  }

  public static void main(String[] args) throws Exception {
    Installation installation = Installation.current();
    boolean passed;
    try (LocalStack stack =
        new LocalStack(installation, installation.home().resolve("benchmarks/target/faults"))) {
      stack.start();
      passed = new FaultRun(stack).run();
    }
    System.out.println(passed ? "PASSED" : "FAILED");
    System.exit(passed ? 0 : 1);
  }

  private boolean run() throws IOException, InterruptedException {
    sandbox.topics().create(4, NAME);
    // Every twentieth event is sent twice.
    sandbox
        .topics()
        .sendText(
            NAME,
            IntStream.range(0, EVENTS)
                .flatMap(n -> n % 20 == 0 ? IntStream.of(n, n) : IntStream.of(n))
                .mapToObj(FaultRun::event)
                .toList());
    table.inject(THROTTLING);
    api.send(
            "PUT",
            "/api/v1/pipelines/" + NAME,
            """
            {"template": "click-events",
             "parameters": {"source_topic": "%s", "sink_topic": "%s", "dead_letter_topic": "%s",
                            "ddb_table": "%s", "iceberg_database": "faults", "iceberg_table": "events"},
             "settings": {"parallelism": 2, "checkpointIntervalMs": 3000, "minPauseBetweenCheckpointsMs": 1000}}"""
                .formatted(
                    NAME,
                    LocalStack.SINK_TOPIC,
                    LocalStack.DEAD_LETTER_TOPIC,
                    LocalStack.CLICK_TABLE))
        .orThrow();
    operate("deploy");

    for (int kill = 1; kill <= KILLS; kill++) {
      witnessUpTo(EVENTS * kill / (KILLS + 2));
      log("Killing the task manager");
      sandbox.managedFlink().cluster(NAME).killTaskManager();
      if (kill == 2) {
        witnessUpTo(EVENTS * 5 / (2 * (KILLS + 2)));
        outage();
      }
    }
    witnessUpTo(EVENTS);
    FlinkCluster cluster = sandbox.managedFlink().cluster(NAME);
    int restarts =
        cluster
            .rest()
            .get(cluster.jobPath() + "/exceptions?maxExceptions=100")
            .at("/exceptionHistory/entries")
            .size();
    operate("stop");
    return verdict(restarts);
  }

  private static String event(int n) {
    long time = 1_772_356_490_000L + 100L * n;
    return """
        {"event_id":"e%d","anonymous_id":"fp%d","event_time":%d,"clid_params":{"gclid":"g%1$d","gclid_timestamp":%3$d}}"""
        .formatted(n, n % 5000, time);
  }

  private void outage() {
    log("DynamoDB is down for " + OUTAGE.toSeconds() + " s");
    table.inject(Faults.OUTAGE);
    Instant end = Instant.now().plus(OUTAGE);
    while (Instant.now().isBefore(end)) {
      witness.look();
    }
    table.inject(THROTTLING);
  }

  private void witnessUpTo(int events) throws IOException {
    Instant deadline = Instant.now().plus(Duration.ofMinutes(5));
    while (witness.events() < events) {
      if (Instant.now().isAfter(deadline)) {
        throw new IOException("Only " + witness.events() + " of " + events + " events arrived.");
      }
      witness.look();
    }
  }

  private void operate(String verb) throws IOException, InterruptedException {
    JsonNode operation =
        api.follow(
            api.send("POST", "/api/v1/pipelines/" + NAME + "/" + verb, "{}").orThrow(), this::log);
    if (operation.has("error")) {
      throw new IOException(operation.at("/error/message").asText());
    }
  }

  private boolean verdict(int restarts) throws IOException {
    long inKafka = sandbox.topics().read(LocalStack.SINK_TOPIC).size();
    while (witness.rows() < inKafka) {
      witness.look();
    }
    List<Object> inIceberg;
    try (Lake lake = new Lake(sandbox.account(), Account.ID)) {
      inIceberg =
          lake.rows("faults", "events").stream().map(row -> row.getField("event_id")).toList();
    }
    long distinct = inIceberg.stream().distinct().count();
    int items = sandbox.items().scan(LocalStack.CLICK_TABLE).size();
    int dead = sandbox.topics().read(LocalStack.DEAD_LETTER_TOPIC).size();
    System.out.println("Restarts of the job: " + restarts);
    System.out.println(
        "Kafka: "
            + witness.rows()
            + " rows of "
            + witness.events()
            + " events, "
            + dead
            + " dead letters");
    System.out.println("Rows that DynamoDB lacked on their arrival: " + witness.missing());
    System.out.println("DynamoDB: " + items + " items from " + table.writes() + " writes");
    System.out.println("Iceberg: " + inIceberg.size() + " rows of " + distinct + " events");
    return restarts > KILLS
        && witness.missing() == 0
        && dead == 0
        && items == EVENTS
        && distinct == EVENTS
        && inIceberg.size() == EVENTS;
  }

  private void log(String message) {
    System.out.printf(
        "%4d s, %6d events: %s%n",
        Duration.between(start, Instant.now()).toSeconds(), witness.events(), message);
  }
}
