package dev.weir.benchmark.writes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.weir.benchmark.model.Trial;
import dev.weir.runtime.LocalRunner;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.template.Template;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.core.execution.JobClient;

/** Measures one way to write, in a JVM of its own, and prints each result as a line of JSON. */
public final class Contender {
  record Result(
      String name,
      double rowsPerSecond,
      double writesPerSecond,
      double cpuMicrosPerRow,
      double p50Millis,
      double p99Millis) {}

  record Heap(String name, long rows, long bytes) {}

  private static final Duration MEASURED = Duration.ofSeconds(10);
  private static final long HEAP_ROWS = 300_000;

  private static final int HEAP_SAMPLES = 20;

  private final String way;
  private final URI server;

  private Contender(String way, URI server) {
    this.way = way;
    this.server = server;
  }

  /** Takes blocking, batched or apache, and the server's URL. */
  public static void main(String[] args) {
    Trial.exitAfter(new Contender(args[0], URI.create(args[1]))::run);
  }

  private void run() throws Exception {
    measure("unique", new Load(Load.Keys.UNIQUE, 0));
    measure("skewed", new Load(Load.Keys.SKEWED, 0));
    if (way.equals("blocking")) {
      measure("lone", new Load(Load.Keys.UNIQUE, 50));
      return;
    }
    measure("unique-paced", new Load(Load.Keys.UNIQUE, 1000));
    measure("skewed-paced", new Load(Load.Keys.SKEWED, 1000));
    if (way.equals("batched")) {
      measureHeap();
    }
  }

  private void measure(String name, Load load) throws Exception {
    JobClient job = start(load);
    warmUp();
    // Twice: the first call loads classes, and that time is not part of the measurement.
    acknowledged();
    acknowledged();
    load.arrivals().take();
    long rowsBefore = load.rows();
    long cpuBefore = cpuNanos();
    long start = System.nanoTime();

    Thread.sleep(MEASURED.toMillis());

    double seconds = (System.nanoTime() - start) / 1e9;
    double cpuMicros = (cpuNanos() - cpuBefore) / 1e3;
    long rows = load.rows() - rowsBefore;
    Delays.Summary writes = acknowledged();
    // Nothing follows a sink, so its delay ends at the server. The gate's ends one step later.
    Delays.Summary delays = way.equals("apache") ? writes : load.arrivals().take();
    Trial.stop(job);
    Trial.print(
        new Result(
            name,
            rows / seconds,
            writes.count() / seconds,
            cpuMicros / rows,
            delays.p50Millis(),
            delays.p99Millis()));
  }

  /** Waits until the JIT compiler is all but idle, which takes a minute on two busy cores. */
  private static void warmUp() throws InterruptedException {
    CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
    long busyMillis = Long.MAX_VALUE;
    for (int round = 0; round < 40 && busyMillis > 200; round++) {
      long before = compiler.getTotalCompilationTime();
      Thread.sleep(4_000);
      busyMillis = compiler.getTotalCompilationTime() - before;
    }
  }

  /** The most heap that survives a full collection, sampled evenly along the way. */
  private void measureHeap() throws Exception {
    Load load = new Load(Load.Keys.UNIQUE, 0);
    JobClient job = start(load);
    for (long rows : List.of(HEAP_ROWS, 10 * HEAP_ROWS)) {
      long most = 0;
      for (int sample = 1; sample <= HEAP_SAMPLES; sample++) {
        awaitRows(job, load, rows * sample / HEAP_SAMPLES);
        most = Math.max(most, Trial.liveHeap());
      }
      Trial.print(new Heap(rows == HEAP_ROWS ? "heap" : "heap-tenfold", rows, most));
    }
    Trial.stop(job);
  }

  private JobClient start(Load load) throws Exception {
    Load.CURRENT.set(load);
    boolean apache = way.equals("apache");
    String script =
        Template.ofScript(sql("source") + sql(apache ? "apache" : "weir"))
            .render(Map.of(), Map.of("endpoint", server.toString()))
            .sql();
    JobClient job =
        LocalRunner.start(
            script,
            new OperatorConfig(
                Map.of(
                    OperatorConfig.TABLE,
                    "clicks",
                    OperatorConfig.MODE,
                    apache ? "batched" : way,
                    OperatorConfig.ON_ERROR,
                    "strict")));
    awaitRows(job, load, 1);
    return job;
  }

  private static void awaitRows(JobClient job, Load load, long rows) throws Exception {
    CompletableFuture<?> result = job.getJobExecutionResult();
    while (load.rows() < rows) {
      result.getNow(null);
      Thread.sleep(5);
    }
  }

  private Delays.Summary acknowledged() throws IOException {
    try (InputStream in = server.toURL().openStream()) {
      return JsonApi.JSON.readValue(in, Delays.Summary.class);
    }
  }

  private static long cpuNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
  }

  private static String sql(String name) throws IOException {
    try (InputStream in = Contender.class.getResourceAsStream(name + ".sql")) {
      return new String(requireNonNull(in).readAllBytes(), UTF_8);
    }
  }
}
