package dev.weir.sandbox.flink;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.sandbox.wire.QueryForm;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.DoubleSupplier;

/** A vertex of a {@link ModelJob}, with one subtask and the metrics that a test gives it. */
public final class ModelVertex {
  private static final String BACK_PRESSURE = "backPressuredTimeMsPerSecond";

  private final String id;
  private volatile String name;
  private volatile int maxParallelism = 128;
  private final Map<String, DoubleSupplier> metrics = new ConcurrentHashMap<>();
  private volatile String description;

  ModelVertex(String id, String name, String description) {
    this.id = id;
    this.name = name;
    this.description = description;
    set(BACK_PRESSURE, () -> 0);
  }

  /** By its name in Flink's REST API. */
  public ModelVertex set(String metric, DoubleSupplier value) {
    metrics.put(metric, value);
    return this;
  }

  public ModelVertex describeAs(String text) {
    description = text;
    return this;
  }

  public ModelVertex nameAs(String text) {
    name = text;
    return this;
  }

  public ModelVertex limitTo(int subtasks) {
    maxParallelism = subtasks;
    return this;
  }

  String id() {
    return id;
  }

  void addTo(ObjectNode details, String status, long duration) {
    details
        .withArrayProperty("vertices")
        .addObject()
        .put("id", id)
        .put("name", name)
        .put("parallelism", 1)
        .put("maxParallelism", maxParallelism)
        .put("status", status)
        .put("duration", duration)
        .putObject("metrics")
        .put("read-bytes", (long) value("numBytesIn"))
        .put("read-bytes-complete", true)
        .put("read-records", (long) value("numRecordsIn"))
        .put("write-records", (long) value("numRecordsOut"));
    details
        .withObjectProperty("plan")
        .withArrayProperty("nodes")
        .addObject()
        .put("id", id)
        .put("description", description);
  }

  JsonNode backPressure() {
    ObjectNode answer = JsonApi.object();
    answer.putArray("subtasks").addObject().put("ratio", value(BACK_PRESSURE) / 1000);
    return answer;
  }

  /** As Flink does, it lists the names unless asked for some, and has nothing if one is unknown. */
  JsonNode metrics(String query) {
    ArrayNode answer = JsonApi.JSON.createArrayNode();
    String asked = QueryForm.parse(query.getBytes(UTF_8)).get("get");
    if (asked == null) {
      metrics.keySet().forEach(metric -> answer.addObject().put("id", metric));
      return answer;
    }
    for (String metric : asked.split(",")) {
      if (!metrics.containsKey(metric)) {
        return answer.removeAll();
      }
      double value = value(metric);
      answer.addObject().put("id", metric).put("min", value).put("max", value).put("sum", value);
    }
    return answer;
  }

  private double value(String metric) {
    return metrics.getOrDefault(metric, () -> 0).getAsDouble();
  }
}
