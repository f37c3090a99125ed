package dev.weir.benchmark.plans;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.PlannerProcess;
import dev.weir.planner.protocol.Wire;
import dev.weir.sandbox.process.Installation;
import dev.weir.template.BundledTemplates;
import dev.weir.template.TemplateFolder;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Measures the planner's JVM as the control plane uses it. Nothing is cached between plans. */
public final class PlanBenchmark {
  private static final int COLD_RUNS = 3;
  private static final int SAMPLES = 9;
  private static final int PAIRS = 5;
  private static final int WARM_UP = 20;
  private static final int PLANS = 500;
  private static final int SMALL = 10;
  private static final double MIB = 1 << 20;

  private static final String UNIT =
      """
      CREATE TABLE in_N (id STRING, u STRING, n INT, arrival AS PROCTIME()) WITH (
        'connector' = 'kafka', 'topic' = 'in-N', 'properties.bootstrap.servers' = 'b:1', 'format' = 'json', 'scan.startup.mode' = 'earliest-offset');
      CREATE TABLE out_N (u STRING, n INT, PRIMARY KEY (u) NOT ENFORCED) WITH (
        'connector' = 'upsert-kafka', 'topic' = 'out-N', 'properties.bootstrap.servers' = 'b:1', 'key.format' = 'json', 'value.format' = 'json');
      CREATE VIEW first_N AS SELECT u, n FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY id ORDER BY arrival) AS r FROM in_N) WHERE r = 1;
      INSERT INTO out_N SELECT u, SUM(n) FROM first_N WHERE n > LIMIT_ GROUP BY u;
      """;

  private PlanBenchmark() {}

  public static void main(String[] args) {
    double[] cold = new double[COLD_RUNS];
    for (int run = 0; run < COLD_RUNS; run++) {
      try (PlannerProcess planner = start()) {
        cold[run] = millis(planner, clicks(run));
      }
    }
    try (PlannerProcess planner = start()) {
      double second =
          IntStream.range(0, 2).mapToDouble(run -> millis(planner, clicks(run))).toArray()[1];
      IntStream.range(0, WARM_UP).forEach(run -> millis(planner, clicks(run)));
      double warm =
          median(
              IntStream.range(0, SAMPLES)
                  .mapToDouble(run -> millis(planner, clicks(run)))
                  .toArray());
      System.out.println("| | Measured | Ratio | Target |\n|---|---|--:|---|");
      row("Warm to cold, `click-events`", "ms", warm, median(cold), "At most 0.2");
      row("A JVM's second plan to its first", "ms", second, median(cold), "");

      // In turns, so that a slow spell of the machine meets both.
      double[] small = new double[PAIRS];
      double[] large = new double[PAIRS];
      for (int run = 0; run < PAIRS; run++) {
        small[run] = millis(planner, units(SMALL, run));
        large[run] = millis(planner, units(10 * SMALL, run));
      }
      row("100 INSERTs to 10", "ms", median(large), median(small), "At most 15");

      Wire.Memory before = planner.memory();
      IntStream.range(0, PLANS)
          .forEach(
              run ->
                  millis(planner, run % 10 == 0 ? clicks(WARM_UP + run) : units(1, SAMPLES + run)));
      Wire.Memory after = planner.memory();
      row(
          "Heap after 500 plans to before",
          "MiB",
          after.heap() / MIB,
          before.heap() / MIB,
          "No growth");
      row(
          "Classes after 500 plans to before",
          "MiB",
          after.classes() / MIB,
          before.classes() / MIB,
          "No growth");
    }
  }

  private static PlannerProcess start() {
    return new PlannerProcess(
        new PlannerProcess.Settings(
            Installation.current().plannerClassPath(), Duration.ofMinutes(10), 768));
  }

  /** Each run has other topics and constants, so that Flink's own caches meet new code. */
  private static PlanRequest clicks(int run) {
    TemplateFolder folder = requireNonNull(BundledTemplates.folders().get("click-events"));
    IntFunction<String> render =
        limit -> {
          Map<String, @Nullable Object> parameters =
              new HashMap<>(folder.cases().get(0).parameters());
          parameters.putAll(Map.of("source_topic", "topic-" + run, "max_event_bytes", limit));
          return folder.template().render(parameters, Map.of()).sql();
        };
    return PlanRequest.of(render.apply(2000 + run), render.apply(1000 + run));
  }

  private static PlanRequest units(int count, int run) {
    String script =
        IntStream.range(0, count)
            .mapToObj(unit -> UNIT.replaceAll("(?<=[_-])N\\b", run + "x" + unit))
            .collect(joining());
    return PlanRequest.of(script.replace("LIMIT_", "1"), script.replace("LIMIT_", "0"));
  }

  private static double millis(PlannerProcess planner, PlanRequest request) {
    long start = System.nanoTime();
    Plan plan = planner.plan(request);
    if (plan.verdict() != Plan.Verdict.COMPATIBLE) {
      throw new IllegalStateException(plan.summary() + " " + plan.errors());
    }
    return (System.nanoTime() - start) / 1e6;
  }

  private static double median(double[] values) {
    return DoubleStream.of(values).sorted().toArray()[values.length / 2];
  }

  private static void row(String what, String unit, double value, double base, String target) {
    System.out.printf(
        Locale.ROOT,
        "| %s | %,.1f and %,.1f %s | %.2f | %s |%n",
        what,
        value,
        base,
        unit,
        value / base,
        target);
  }
}
