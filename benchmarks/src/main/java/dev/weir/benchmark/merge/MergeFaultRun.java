package dev.weir.benchmark.merge;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.client.Mailboxes;
import dev.weir.sandbox.dynamodb.ChangeStream;
import dev.weir.sandbox.dynamodb.Faults;
import dev.weir.sandbox.dynamodb.ReadFaults;
import dev.weir.sandbox.dynamodb.TableFront;
import dev.weir.sandbox.flink.FlinkCluster;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Merges three tables that keep changing, under throttling, splits, kills and a rescale. */
public final class MergeFaultRun {
  private static final int MAILS = 10_000;
  private static final String NAME = "merge";
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Instant start = Instant.now();
  private final Sandbox sandbox;
  private final ApiClient api;
  private final Mailboxes mailboxes;
  private final TableFront target;
  private final AtomicLong changes = new AtomicLong();
  private volatile boolean changing = true;

  private MergeFaultRun(LocalStack stack, long seed) {
    sandbox = stack.sandbox();
    api = new ApiClient(stack.url());
    mailboxes = new Mailboxes(sandbox.items(), "GameMailbox", seed);
    target = sandbox.dynamoDb().table(mailboxes.target());
  }

  public static void main(String[] args) throws Exception {
    Installation installation = Installation.current();
    boolean passed;
    try (LocalStack stack =
        new LocalStack(
            installation, installation.home().resolve("benchmarks/target/merge-faults"))) {
      stack.start();
      passed = new MergeFaultRun(stack, 1).run();
    }
    System.out.println(passed ? "PASSED" : "FAILED");
    System.exit(passed ? 0 : 1);
  }

  private boolean run() throws Exception {
    mailboxes.fill(MAILS);
    // So that only the scan can bring these.
    eachStream(ChangeStream::rollOver);
    sources().forEach(table -> table.inject(new ReadFaults(0.05, 0.2, 5)));
    target.inject(new Faults(Duration.ZERO, 0.02, 0.005, 0.002, 0.002));
    CompletableFuture<Void> writer = CompletableFuture.runAsync(this::keepChanging);
    deploy(3);

    await("a third of the scan", () -> target.writes() > MAILS);
    disturb("scan");
    if (polls() > 0) {
      throw new IOException("The scan had ended before the kill.");
    }
    await("every stream to take over", () -> sources().allMatch(table -> table.polls() > 0));
    awaitWrites();
    disturb("stream");
    awaitWrites();
    int failures = failures();
    log("Rescaling from 3 to 2");
    deploy(2);
    eachStream(ChangeStream::rollOver);
    awaitWrites();
    changing = false;
    writer.get();

    log("The changes have stopped");
    Instant deadline = Instant.now().plus(PATIENCE);
    Set<String> wrong;
    do {
      wrong = mailboxes.differences();
    } while (!wrong.isEmpty() && Instant.now().isBefore(deadline));
    log("Compared");
    System.out.println("Changes to the sources: " + changes.get());
    System.out.println("Failures that the job recovered from: " + failures);
    System.out.println(
        "Target: "
            + sandbox.items().scan(mailboxes.target()).size()
            + " items from "
            + target.writes()
            + " writes");
    System.out.println("Items that are missing, left over or different: " + wrong.size());
    return wrong.isEmpty() && failures >= 2;
  }

  private void keepChanging() {
    while (changing) {
      mailboxes.change();
      changes.incrementAndGet();
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
    }
  }

  private void disturb(String phase) {
    log("Splitting the shards and killing the task manager, in the " + phase);
    eachStream(ChangeStream::split);
    sandbox.managedFlink().cluster(NAME).killTaskManager();
  }

  /** More than a killed job could have left on their way. */
  private void awaitWrites() throws IOException, InterruptedException {
    long before = target.writes();
    await("500 more writes", () -> target.writes() > before + 500);
    eachStream(ChangeStream::expireIterators);
    await("1,000 more writes", () -> target.writes() > before + 1000);
  }

  private void deploy(int parallelism) throws IOException, InterruptedException {
    Map<String, Object> parameters = new HashMap<>(mailboxes.parameters());
    // So that the scan lasts over several checkpoints.
    parameters.put("scan_items_per_second", 300);
    Map<String, Object> settings =
        Map.of(
            "parallelism",
            parallelism,
            "checkpointIntervalMs",
            3000,
            "minPauseBetweenCheckpointsMs",
            1000);
    String spec =
        JsonApi.JSON.writeValueAsString(
            Map.of("template", "dynamodb-merge", "parameters", parameters, "settings", settings));
    api.send("PUT", "/api/v1/pipelines/" + NAME, spec).orThrow();
    JsonNode operation =
        api.follow(
            api.send("POST", "/api/v1/pipelines/" + NAME + "/deploy", "{}").orThrow(), this::log);
    if (operation.has("error")) {
      throw new IOException(operation.at("/error/message").asText());
    }
  }

  private int failures() throws IOException, InterruptedException {
    FlinkCluster cluster = sandbox.managedFlink().cluster(NAME);
    return cluster
        .rest()
        .get(cluster.jobPath() + "/exceptions")
        .at("/exceptionHistory/entries")
        .size();
  }

  private void await(String what, BooleanSupplier reached)
      throws IOException, InterruptedException {
    Instant deadline = Instant.now().plus(PATIENCE);
    while (!reached.getAsBoolean()) {
      if (Instant.now().isAfter(deadline)) {
        throw new IOException("Waited in vain for " + what + ".");
      }
      Thread.sleep(50);
    }
  }

  private Stream<TableFront> sources() {
    return mailboxes.sources().stream().map(sandbox.dynamoDb()::table);
  }

  private long polls() {
    return sources().mapToLong(TableFront::polls).sum();
  }

  private void eachStream(Consumer<ChangeStream> action) {
    mailboxes.sources().stream().map(sandbox.dynamoDb()::stream).forEach(action);
  }

  private void log(String message) {
    System.out.printf(
        "%4d s, %5d changes, %5d writes: %s%n",
        Duration.between(start, Instant.now()).toSeconds(),
        changes.get(),
        target.writes(),
        message);
  }
}
