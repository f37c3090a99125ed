package dev.weir.sandbox.dynamodb;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** The tables' streams, which dynalite lacks: it switches them on and off, and feeds them. */
final class Streams {
  /** A write that is yet to be made. */
  interface Pending<T> {
    T make() throws IOException;
  }

  private static final List<String> VIEW_TYPES =
      List.of("NEW_IMAGE", "OLD_IMAGE", "NEW_AND_OLD_IMAGES", "KEYS_ONLY");

  private final Dynalite dynalite;
  private final List<ChangeStream> all = new CopyOnWriteArrayList<>();
  private final Map<String, ChangeStream> latest = new ConcurrentHashMap<>();

  Streams(Dynalite dynalite) {
    this.dynalite = dynalite;
  }

  List<ChangeStream> all() {
    return all;
  }

  Optional<ChangeStream> enabled(String table) {
    return Optional.ofNullable(latest.get(table)).filter(ChangeStream::isEnabled);
  }

  /** Answers CreateTable, UpdateTable, DescribeTable or DeleteTable. */
  synchronized JsonNode manage(String action, ObjectNode request) throws IOException {
    String table = request.path("TableName").asText();
    JsonNode wish = request.path("StreamSpecification");
    boolean on = wish.path("StreamEnabled").asBoolean();
    if (on && !VIEW_TYPES.contains(wish.path("StreamViewType").asText())) {
      throw invalid("StreamViewType must be one of " + VIEW_TYPES);
    }
    boolean switches = action.equals("UpdateTable") && !wish.isMissingNode();
    JsonNode answer =
        dynalite.call(switches && request.size() == 2 ? "DescribeTable" : action, request);
    ObjectNode description = (ObjectNode) answer.elements().next();
    if (switches && on == enabled(table).isPresent()) {
      throw invalid(on ? "Table already has an enabled stream" : "Table has no stream to disable");
    }
    if (on) {
      enable(table, description.path("KeySchema"), wish.path("StreamViewType").asText());
    } else if (switches || action.equals("DeleteTable")) {
      enabled(table).ifPresent(ChangeStream::disable);
    }
    ChangeStream stream = action.equals("DeleteTable") ? latest.remove(table) : latest.get(table);
    if (stream != null) {
      description.put("LatestStreamArn", stream.arn()).put("LatestStreamLabel", stream.label());
      if (stream.isEnabled()) {
        description
            .putObject("StreamSpecification")
            .put("StreamEnabled", true)
            .put("StreamViewType", stream.viewType());
      }
    }
    return switches ? JsonApi.object().set("TableDescription", description) : answer;
  }

  private void enable(String table, JsonNode keySchema, String viewType) {
    // The time is what tells one stream's ARN from the next.
    Instant earliest =
        all.isEmpty() ? Instant.EPOCH : all.get(all.size() - 1).created().plusMillis(1);
    Instant created = Collections.max(List.of(Instant.now(), earliest));
    ChangeStream stream = new ChangeStream(table, keySchema, viewType, created);
    all.add(stream);
    latest.put(table, stream);
  }

  /**
   * Makes a PutItem, UpdateItem, DeleteItem or BatchWriteItem, and records what it changed. The
   * images are read from the table before and after, so they are what a reader would have seen.
   */
  <T> T record(JsonNode request, Pending<T> write, Consumer<ObjectNode> finish) throws IOException {
    Map<ChangeStream, Set<JsonNode>> keys = keysOf(request);
    if (keys.isEmpty()) {
      return write.make();
    }
    synchronized (this) {
      Map<ChangeStream, Map<JsonNode, JsonNode>> before = new HashMap<>();
      try {
        for (Map.Entry<ChangeStream, Set<JsonNode>> table : keys.entrySet()) {
          before.put(table.getKey(), images(table.getKey(), table.getValue()));
        }
      } catch (AwsError badKey) {
        // The write is refused too, and in its own words.
        return write.make();
      }
      T result = write.make();
      for (Map.Entry<ChangeStream, Set<JsonNode>> table : keys.entrySet()) {
        ChangeStream stream = table.getKey();
        Map<JsonNode, JsonNode> old = requireNonNull(before.get(stream));
        images(stream, table.getValue())
            .forEach(
                (key, item) ->
                    stream.record(
                        requireNonNullElse(old.remove(key), MissingNode.getInstance()),
                        item,
                        finish));
        old.values().forEach(item -> stream.record(item, MissingNode.getInstance(), finish));
      }
      return result;
    }
  }

  private Map<ChangeStream, Set<JsonNode>> keysOf(JsonNode request) {
    Map<ChangeStream, Set<JsonNode>> keys = new HashMap<>();
    BiConsumer<String, JsonNode> note =
        (table, write) ->
            enabled(table)
                .ifPresent(
                    stream ->
                        keys.computeIfAbsent(stream, unused -> new LinkedHashSet<>())
                            .add(stream.keyOf(write.path(write.has("Item") ? "Item" : "Key"))));
    note.accept(request.path("TableName").asText(), request);
    for (Map.Entry<String, JsonNode> batch : request.path("RequestItems").properties()) {
      batch.getValue().forEach(one -> one.forEach(write -> note.accept(batch.getKey(), write)));
    }
    return keys;
  }

  private Map<JsonNode, JsonNode> images(ChangeStream stream, Set<JsonNode> keys)
      throws IOException {
    Map<JsonNode, JsonNode> images = new LinkedHashMap<>();
    dynalite.items(stream.table(), keys).forEach(item -> images.put(stream.keyOf(item), item));
    return images;
  }

  private static AwsError invalid(String message) {
    return new AwsError("ValidationException", message);
  }
}
