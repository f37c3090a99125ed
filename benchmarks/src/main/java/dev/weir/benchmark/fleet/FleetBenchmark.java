package dev.weir.benchmark.fleet;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.stack.ControlPlane;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.flink.ModelJob;
import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.sandbox.wire.Traffic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * Deploys 50 pipelines with model jobs, and then 450 more. Measures the list and the calls to AWS.
 */
public final class FleetBenchmark {
  private static final int RATE = 25;
  private static final int FEW = 50;
  private static final int MANY = 500;
  private static final int READS = 2000;
  private static final int WINDOW_SECONDS = 10;
  private static final String PIPELINES = "/api/v1/pipelines";
  private static final String SQL =
      "CREATE TABLE a (n INT) WITH ('connector' = 'datagen'); CREATE TABLE b (n BIGINT) WITH ('connector' = 'blackhole'); INSERT INTO b SELECT COUNT(*) FROM a";

  private final ApiClient api;

  private FleetBenchmark(ApiClient api) {
    this.api = api;
  }

  public static void main(String[] args) throws Exception {
    Installation installation = Installation.current();
    Path folder = installation.home().resolve("benchmarks/target/fleet");
    Folders.delete(folder);
    try (Sandbox sandbox = new Sandbox(installation, folder)) {
      sandbox.startAws();
      sandbox.managedFlink().raiseQuota(MANY);
      sandbox
          .own(sandbox.account().client(S3Client.builder()))
          .createBucket(create -> create.bucket(ControlPlane.ARTIFACT_BUCKET));
      sandbox.traffic().watch();
      Path own = folder.resolve("control-plane");
      ControlPlane server =
          ControlPlane.on(
              sandbox,
              installation,
              own,
              List.of(
                  "--weir.aws-calls-per-second=" + RATE,
                  "--weir.poll-interval=1s",
                  "--weir.watch-interval=10s"));
      server.awaitReady();
      new FleetBenchmark(new ApiClient(server.url()))
          .run(sandbox.traffic(), own.resolve("weir.mv.db"));
    }
  }

  private void run(Traffic traffic, Path database) throws Exception {
    api.send("PUT", "/api/v1/templates/count", JsonApi.object().put("sql", SQL).toString())
        .orThrow();
    deploy(0, FEW);
    // Until the compiler has warmed up, the first figure would be the slower one.
    for (int round = 0; round < 3; round++) {
      pageMillis("");
    }
    double few = pageMillis("");
    System.out.printf("A page of 50 among %d pipelines: %.2f ms%n", FEW, few);
    deploy(FEW, MANY);
    double many = Math.max(pageMillis(""), pageMillis("&cursor=" + name(MANY - FEW - 1)));
    System.out.printf(
        "Among %d, the slower of the first and the last page: %.2f ms, %.2f times as long%n",
        MANY, many, many / few);

    long size = Files.size(database);
    int from = traffic.calls().size();
    TimeUnit.MINUTES.sleep(1);
    System.out.printf(
        "In a minute of watching: %d calls, and H2's file of %d MB grew by %d KB%n",
        traffic.calls().size() - from, size >> 20, (Files.size(database) - size) >> 10);
    long[] times = traffic.calls().stream().mapToLong(Traffic.Call::nanoTime).sorted().toArray();
    System.out.printf(
        "%d calls to AWS with a limit of %d a second. Busiest %d s: %.1f a second. Busiest second: %d%n",
        times.length,
        RATE,
        WINDOW_SECONDS,
        busiest(times, WINDOW_SECONDS) / (double) WINDOW_SECONDS,
        busiest(times, 1));
  }

  private static String name(int number) {
    return "p%03d".formatted(number);
  }

  /** All at once, and returns when the list has each as healthy. */
  private void deploy(int from, int to) throws Exception {
    long began = System.nanoTime();
    ExecutorService clients = Executors.newFixedThreadPool(FEW);
    try {
      for (Future<JsonNode> deploy :
          clients.invokeAll(
              IntStream.range(from, to)
                  .<Callable<JsonNode>>mapToObj(number -> () -> begin(name(number)))
                  .toList())) {
        JsonNode ended = api.follow(deploy.get(), step -> {});
        if (!ended.path("status").asText().equals("SUCCEEDED")) {
          throw new IllegalStateException(ended.toPrettyString());
        }
      }
    } finally {
      clients.shutdown();
    }
    while (Collections.frequency(api.get(PIPELINES).findValuesAsText("health"), "HEALTHY") < to) {
      TimeUnit.SECONDS.sleep(1);
    }
    System.out.printf(
        "%d pipelines are healthy after %d s%n",
        to, TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - began));
  }

  private JsonNode begin(String name) throws IOException, InterruptedException {
    api.send(
            "PUT",
            PIPELINES + "/" + name,
            "{\"template\": \"count\", \"properties\": {\"" + ModelJob.PROPERTY + "\": \"run\"}}")
        .orThrow();
    return api.send("POST", PIPELINES + "/" + name + "/deploy", "").orThrow();
  }

  /** The median. */
  private double pageMillis(String cursor) throws IOException, InterruptedException {
    long[] nanos = new long[READS];
    for (int i = 0; i < READS; i++) {
      long began = System.nanoTime();
      if (api.get(PIPELINES + "?limit=" + FEW + cursor).path("items").size() != FEW) {
        throw new IllegalStateException("The page is not full.");
      }
      nanos[i] = System.nanoTime() - began;
    }
    Arrays.sort(nanos);
    return nanos[READS / 2] / 1e6;
  }

  private static int busiest(long[] times, int seconds) {
    int most = 0;
    int first = 0;
    for (int last = 0; last < times.length; last++) {
      while (times[last] - times[first] >= TimeUnit.SECONDS.toNanos(seconds)) {
        first++;
      }
      most = Math.max(most, last - first + 1);
    }
    return most;
  }
}
