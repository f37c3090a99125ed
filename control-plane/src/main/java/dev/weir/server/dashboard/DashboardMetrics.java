package dev.weir.server.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.server.api.WeirException;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Reads the metrics of a job's vertices, all vertices at once. */
final class DashboardMetrics {
  /** A task's metric is its name alone. An operator's begins with the operator's name. */
  private static final Pattern WANTED =
      Pattern.compile(
          String.join(
              "|",
              "currentInputWatermark|(backPressured|busy)TimeMsPerSecond",
              "[^.]*Join[^.]*\\.currentOutputWatermark",
              "Source__[^.]*\\.(numRecordsOut(PerSecond)?|pendingRecords|currentFetchEventTimeLag)",
              "(Sink__[^.]*|([^.]*__|IcebergStream)Writer(\\[[0-9]+])?)\\.numRecordsIn(PerSecond)?",
              "[^.]*\\.(num|leftNum|rightNum)LateRecordsDropped",
              "[^.]*\\.kinesisanalytics\\.(table\\.[^.]*\\.(ddb|iceberg)|source\\.[^.]*\\.source)\\w+"));

  /** Flink takes a request line of 4,096 bytes, and the token needs some of them. */
  private static final int MAX_QUERY_LENGTH = 1500;

  private final Dashboard dashboard;
  private final JobReading job;

  DashboardMetrics(Dashboard dashboard, JobReading job) {
    this.dashboard = dashboard;
    this.job = job;
  }

  MetricReading read() {
    try {
      return new MetricReading(job, true, samples());
    } catch (WeirException refused) {
      return new MetricReading(job, false, backPressure());
    }
  }

  private record Asked(String vertex, CompletableFuture<String> answer) {}

  private Asked ask(String vertex, String route) {
    return new Asked(vertex, dashboard.send("/jobs/" + job.id() + "/vertices/" + vertex + route));
  }

  private List<Asked> askAll(String route) {
    return job.vertices().stream().map(vertex -> ask(vertex.id(), route)).toList();
  }

  /** Flink answers with nothing if one of the names is unknown, so they are listed first. */
  private List<MetricSample> samples() {
    List<Asked> values = new ArrayList<>();
    for (Asked names : askAll("/subtasks/metrics?")) {
      for (String query : queriesFor(dashboard.await(names.answer()))) {
        values.add(ask(names.vertex(), "/subtasks/metrics?agg=min,max,sum&get=" + query + "&"));
      }
    }
    return values.stream()
        .flatMap(
            asked ->
                dashboard
                    .await(asked.answer())
                    .valueStream()
                    .map(metric -> sampleOf(asked.vertex(), metric)))
        .filter(sample -> Double.isFinite(sample.sum()))
        .toList();
  }

  private static List<String> queriesFor(JsonNode names) {
    List<String> queries = new ArrayList<>();
    for (JsonNode metric : names) {
      String id = metric.path("id").asString("");
      if (WANTED.matcher(id).matches()) {
        String encoded = URLEncoder.encode(id, UTF_8);
        int last = queries.size() - 1;
        if (last >= 0 && queries.get(last).length() + encoded.length() < MAX_QUERY_LENGTH) {
          queries.set(last, queries.get(last) + "," + encoded);
        } else {
          queries.add(encoded);
        }
      }
    }
    return queries;
  }

  private static MetricSample sampleOf(String vertex, JsonNode metric) {
    String[] parts = metric.path("id").asString("").split("\\.", -1);
    return new MetricSample(
        vertex,
        parts.length > 1 ? parts[0] : "",
        parts.length == 5 && parts[2].equals("table") ? parts[3] : "",
        parts[parts.length - 1],
        number(metric.path("min")),
        number(metric.path("max")),
        number(metric.path("sum")));
  }

  /** The service is known to serve this route, and sends no back-pressure to CloudWatch. */
  private List<MetricSample> backPressure() {
    List<MetricSample> samples = new ArrayList<>();
    try {
      for (Asked asked : askAll("/backpressure?")) {
        for (JsonNode subtask : dashboard.await(asked.answer()).path("subtasks")) {
          Stream.of(
                  share(asked, "backPressuredTimeMsPerSecond", subtask.path("ratio")),
                  share(asked, "busyTimeMsPerSecond", subtask.path("busyRatio")))
              .filter(sample -> Double.isFinite(sample.max()))
              .forEach(samples::add);
        }
      }
      return samples;
    } catch (WeirException refused) {
      return List.of();
    }
  }

  private static MetricSample share(Asked asked, String name, JsonNode ratio) {
    return MetricSample.of(asked.vertex(), "", name, 1000 * number(ratio));
  }

  /** Flink sends NaN as text. */
  private static double number(JsonNode value) {
    return value.isNumber() ? value.asDouble() : Double.NaN;
  }
}
