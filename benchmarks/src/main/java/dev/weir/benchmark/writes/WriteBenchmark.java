package dev.weir.benchmark.writes;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.benchmark.model.ModelServer;
import dev.weir.benchmark.model.Trial;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Runs each contender against the same server, and prints the figures and their ratios. */
public final class WriteBenchmark {
  private final Map<String, JsonNode> results = new LinkedHashMap<>();

  private WriteBenchmark() {}

  public static void main(String[] args) throws Exception {
    WriteBenchmark benchmark = new WriteBenchmark();
    try (ModelServer server = new ModelServer(new ClickModel())) {
      for (String way : List.of("apache", "batched", "blocking")) {
        System.err.println("Measuring " + way);
        benchmark.results.putAll(Trial.run("writes", Contender.class, way, server.url()));
      }
    }
    benchmark.report();
  }

  private void report() {
    System.out.println(
        "| Way | Keys | Rows/s | Writes/s | CPU a row, µs | p50 at 1,000 rows/s, ms | p99, ms |");
    System.out.println("|---|---|--:|--:|--:|--:|--:|");
    for (String keys : List.of("unique", "skewed")) {
      for (String way : List.of("blocking", "batched", "apache")) {
        String run = way + " " + keys;
        String delays =
            way.equals("blocking")
                ? "cannot keep up | "
                : format(
                    "%.1f | %.1f",
                    get(run + "-paced", "p50Millis"), get(run + "-paced", "p99Millis"));
        print(
            "| %s | %s | %,.0f | %,.0f | %,.1f | %s |",
            way,
            keys,
            get(run, "rowsPerSecond"),
            get(run, "writesPerSecond"),
            get(run, "cpuMicrosPerRow"),
            delays);
      }
    }
    double batched = get("batched unique", "rowsPerSecond");
    double lone = get("blocking lone", "p50Millis");
    double heap = get("batched heap", "bytes");
    double tenfold = get("batched heap-tenfold", "bytes");
    print(
        "%nbatched / blocking, rows a second: %.0f",
        batched / get("blocking unique", "rowsPerSecond"));
    print("batched / apache, rows a second: %.2f", batched / get("apache unique", "rowsPerSecond"));
    print(
        "batched p99 / blocking's median for a lone row (%.1f ms): %.2f",
        lone, get("batched unique-paced", "p99Millis") / lone);
    print(
        "heap for ten times the rows (%.1f MiB) / heap (%.1f MiB): %.2f",
        tenfold / (1 << 20), heap / (1 << 20), tenfold / heap);
  }

  private double get(String result, String field) {
    return requireNonNull(results.get(result), result).required(field).asDouble();
  }

  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }

  private static void print(String pattern, Object... values) {
    System.out.println(format(pattern, values));
  }
}
