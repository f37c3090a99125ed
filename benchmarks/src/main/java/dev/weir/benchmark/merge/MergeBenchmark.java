package dev.weir.benchmark.merge;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.benchmark.model.ModelServer;
import dev.weir.benchmark.model.Trial;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Compares the template's full load with a scan that puts one item at a time. */
public final class MergeBenchmark {
  private MergeBenchmark() {}

  public static void main(String[] args) throws Exception {
    Map<String, JsonNode> results = new HashMap<>();
    try (ModelServer server = new ModelServer(new MailModel())) {
      for (String way : List.of("loop", "template")) {
        System.err.println("Measuring " + way);
        results.putAll(Trial.run("merge", Loader.class, way, server.url()));
      }
    }
    double loop = speed("A scan and a PutItem an item", requireNonNull(results.get("loop speed")));
    double template = speed("dynamodb-merge", requireNonNull(results.get("template speed")));
    System.out.printf(Locale.ROOT, "Items a second, as a ratio: %.0f%n", template / loop);
    double heap = heap(requireNonNull(results.get("template heap")));
    double tenfold = heap(requireNonNull(results.get("template heap-tenfold")));
    System.out.printf(Locale.ROOT, "Heap, as a ratio: %.2f%n", tenfold / heap);
  }

  private static double speed(String way, JsonNode result) {
    long items = result.required("items").asLong();
    double seconds = result.required("seconds").asDouble();
    System.out.printf(
        Locale.ROOT,
        "%s: %,d items in %.1f s, %,.0f a second%n",
        way,
        items,
        seconds,
        items / seconds);
    return items / seconds;
  }

  private static double heap(JsonNode result) {
    double mebibytes = result.required("bytes").asDouble() / (1 << 20);
    System.out.printf(
        Locale.ROOT,
        "Heap for %,d items: %.1f MiB%n",
        result.required("items").asLong(),
        mebibytes);
    return mebibytes;
  }
}
