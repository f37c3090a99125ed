package dev.weir.server.dashboard;

import dev.weir.sql.JobSignals;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Reads the vertices in a job's details, and the {@link JobSignals} that the runtime put there. */
final class Vertices {
  private static final Pattern SOURCE = Pattern.compile("^(\\[vertex-[0-9]+])?Source: ");

  /** Longer than the minute that a Kafka client waits for a broker before it fails the job. */
  private static final Duration MAX_SILENCE = Duration.ofSeconds(75);

  private Vertices() {}

  static List<JobReading.Vertex> of(JsonNode details) {
    Map<String, String> descriptions = new HashMap<>();
    details
        .at("/plan/nodes")
        .forEach(node -> descriptions.put(text(node, "id"), text(node, "description")));
    Map<String, Integer> namesakes = new HashMap<>();
    List<JobReading.Vertex> vertices = new ArrayList<>();
    for (JsonNode vertex : details.path("vertices")) {
      String description = descriptions.getOrDefault(text(vertex, "id"), "");
      vertices.add(
          new JobReading.Vertex(
              text(vertex, "id"),
              text(vertex, "name"),
              vertex.path("parallelism").asInt(1),
              vertex.path("maxParallelism").asInt(0),
              description.contains(JobSignals.EVENT_TIME),
              text(vertex, "name").contains("WriteGate"),
              vertex.at("/metrics/read-records").asLong(0),
              sourceOf(vertex, description, namesakes)));
    }
    return vertices;
  }

  private static JobReading.@Nullable Source sourceOf(
      JsonNode vertex, String description, Map<String, Integer> namesakes) {
    if (!SOURCE.matcher(text(vertex, "name")).find()) {
      return null;
    }
    String name = JobSignals.sourceName(text(vertex, "name"));
    int use = namesakes.merge(name, 1, Integer::sum);
    return new JobReading.Source(
        use == 1 ? name : name + " (" + use + ")", contactOf(vertex, description));
  }

  private static JobReading.Contact contactOf(JsonNode vertex, String description) {
    String status = text(vertex, "status");
    if (!status.equals("RUNNING")) {
      return status.equals("FINISHED") ? JobReading.Contact.MADE : JobReading.Contact.UNKNOWN;
    }
    JsonNode metrics = vertex.path("metrics");
    if (!description.contains(JobSignals.REPORTS_CONTACT)) {
      // The runtime of an earlier release, which a start or a rollback can still run.
      return metrics.path("write-records").asLong(0) > 0
              || vertex.path("duration").asLong(0) >= MAX_SILENCE.toMillis()
          ? JobReading.Contact.MADE
          : JobReading.Contact.UNKNOWN;
    }
    if (metrics.path("read-bytes").asLong(0) >= vertex.path("parallelism").asInt(1)) {
      return JobReading.Contact.MADE;
    }
    return metrics.path("read-bytes-complete").asBoolean(false)
        ? JobReading.Contact.AWAITED
        : JobReading.Contact.UNKNOWN;
  }

  private static String text(JsonNode node, String field) {
    return node.path(field).asString("");
  }
}
