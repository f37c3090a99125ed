package dev.weir.runtime.source;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.function.Function;
import org.apache.flink.core.io.SimpleVersionedSerializer;

/**
 * The source's state as JSON. It is in users' snapshots: a change needs a new version, and a reader
 * for this one.
 */
final class StateFormat<T> implements SimpleVersionedSerializer<T> {
  static final StateFormat<Split> SPLIT = new StateFormat<>(StateFormat::json, StateFormat::split);
  static final StateFormat<Ledger> LEDGER =
      new StateFormat<>(StateFormat::json, StateFormat::ledger);

  private static final int VERSION = 1;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Function<T, JsonNode> write;
  private final Function<JsonNode, T> read;

  private StateFormat(Function<T, JsonNode> write, Function<JsonNode, T> read) {
    this.write = write;
    this.read = read;
  }

  @Override
  public int getVersion() {
    return VERSION;
  }

  @Override
  public byte[] serialize(T state) throws IOException {
    return JSON.writeValueAsBytes(write.apply(state));
  }

  @Override
  public T deserialize(int version, byte[] bytes) throws IOException {
    if (version != VERSION) {
      throw new IOException(
          "Cannot restore a DynamoDB source: its state has version "
              + version
              + ", and this Weir reads version "
              + VERSION
              + ". Use the Weir that wrote the snapshot.");
    }
    return read.apply(JSON.readTree(bytes));
  }

  private static ObjectNode json(Split split) {
    return JSON.createObjectNode()
        .put("table", split.table)
        .put("stream", split.stream)
        .put("name", split.name)
        .put("from", split.from.name())
        .put("position", split.position)
        .put("since", split.since)
        .put("skipBefore", split.skipBefore);
  }

  private static Split split(JsonNode json) {
    return new Split(
        json.required("table").asText(),
        json.required("stream").asText(),
        json.required("name").asText(),
        Split.From.valueOf(json.required("from").asText()),
        json.required("position").asText(),
        json.required("since").asLong(),
        json.required("skipBefore").asLong());
  }

  private static ObjectNode json(Ledger ledger) {
    ObjectNode json =
        JSON.createObjectNode().put("mode", ledger.mode.name()).put("slots", ledger.slots);
    ledger.streams.forEach(json.putObject("streams")::put);
    ArrayNode splits = json.putArray("splits");
    for (Ledger.Entry entry : ledger.entries.values()) {
      splits.add(
          json(entry.split)
              .put("parent", entry.parent)
              .put("slot", entry.slot)
              .put("status", entry.status.name())
              .put("doneAt", entry.doneAt));
    }
    return json;
  }

  private static Ledger ledger(JsonNode json) {
    Ledger ledger = new Ledger(Mode.valueOf(json.required("mode").asText()));
    ledger.slots = json.required("slots").asInt();
    json.required("streams")
        .properties()
        .forEach(stream -> ledger.streams.put(stream.getKey(), stream.getValue().asText()));
    for (JsonNode entry : json.required("splits")) {
      Split split = split(entry);
      ledger.entries.put(
          split.splitId(),
          new Ledger.Entry(
              split,
              entry.required("parent").asText(),
              entry.required("slot").asInt(),
              Ledger.Status.valueOf(entry.required("status").asText()),
              entry.required("doneAt").asLong()));
    }
    return ledger;
  }
}
