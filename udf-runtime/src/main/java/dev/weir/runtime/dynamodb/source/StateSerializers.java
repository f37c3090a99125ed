package dev.weir.runtime.dynamodb.source;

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
final class StateSerializers<T> implements SimpleVersionedSerializer<T> {
  static final StateSerializers<DynamoDbSplit> SPLIT =
      new StateSerializers<>(StateSerializers::json, StateSerializers::split);
  static final StateSerializers<EnumeratorState> ENUMERATOR =
      new StateSerializers<>(StateSerializers::json, StateSerializers::state);

  private static final int VERSION = 1;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Function<T, JsonNode> write;
  private final Function<JsonNode, T> read;

  private StateSerializers(Function<T, JsonNode> write, Function<JsonNode, T> read) {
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

  private static ObjectNode json(DynamoDbSplit split) {
    return JSON.createObjectNode()
        .put("table", split.table)
        .put("stream", split.stream)
        .put("name", split.name)
        .put("from", split.from.name())
        .put("position", split.position)
        .put("since", split.since)
        .put("skipBefore", split.skipBefore);
  }

  private static DynamoDbSplit split(JsonNode json) {
    return new DynamoDbSplit(
        json.required("table").asText(),
        json.required("stream").asText(),
        json.required("name").asText(),
        DynamoDbSplit.From.valueOf(json.required("from").asText()),
        json.required("position").asText(),
        json.required("since").asLong(),
        json.required("skipBefore").asLong());
  }

  private static ObjectNode json(EnumeratorState state) {
    ObjectNode json =
        JSON.createObjectNode().put("mode", state.mode.name()).put("slots", state.slots);
    state.streams.forEach(json.putObject("streams")::put);
    ArrayNode splits = json.putArray("splits");
    for (EnumeratorState.Entry entry : state.entries.values()) {
      splits.add(
          json(entry.split)
              .put("parent", entry.parent)
              .put("slot", entry.slot)
              .put("status", entry.status.name())
              .put("doneAt", entry.doneAt));
    }
    return json;
  }

  private static EnumeratorState state(JsonNode json) {
    EnumeratorState state = new EnumeratorState(ReadMode.valueOf(json.required("mode").asText()));
    state.slots = json.required("slots").asInt();
    json.required("streams")
        .properties()
        .forEach(stream -> state.streams.put(stream.getKey(), stream.getValue().asText()));
    for (JsonNode entry : json.required("splits")) {
      DynamoDbSplit split = split(entry);
      state.entries.put(
          split.splitId(),
          new EnumeratorState.Entry(
              split,
              entry.required("parent").asText(),
              entry.required("slot").asInt(),
              EnumeratorState.Status.valueOf(entry.required("status").asText()),
              entry.required("doneAt").asLong()));
    }
    return state;
  }
}
