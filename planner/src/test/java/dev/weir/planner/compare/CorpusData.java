package dev.weir.planner.compare;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.client.Topics;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.iceberg.Table;
import org.apache.iceberg.data.IcebergGenerics;
import org.apache.iceberg.hadoop.HadoopTables;

/** The corpus's input, in two halves, and what its sinks get. */
final class CorpusData {
  static final int HALF = 28;

  /** A topic that is empty in the first half. */
  static final String LATER = "later-events";

  private static final List<String> SINK_TOPICS = List.of("first", "second", "upserts");

  private final Topics topics;
  private final Path archive;

  CorpusData(Topics topics, Path warehouse) throws InterruptedException {
    this.topics = topics;
    archive = warehouse.resolve("db/archive");
    topics.create(
        1, "events", "other-events", LATER, "orders", "users", "first", "second", "upserts");
  }

  /** A row a second. Ids come again in the second half, and no two events have the same n. */
  void feed(int half) {
    Random random = new Random(half);
    List<String> events = new ArrayList<>();
    List<String> orders = new ArrayList<>();
    List<Map.Entry<String, String>> users = new ArrayList<>();
    for (int i = half * HALF; i < (half + 1) * HALF; i++) {
      events.add(
          """
          {"id": "e%d", "u": "u%d", "item": "i%d", "n": %d, "m": %d, "tags": ["a", "b"], "millis": %d}"""
              .formatted(
                  random.nextInt(30),
                  random.nextInt(3),
                  random.nextInt(6),
                  1 + i * 37 % 101,
                  random.nextInt(100),
                  i * 1000));
      orders.add(
          """
          {"order_id": "o%d", "u": "u%d", "item": "i%d", "price": %d, "millis": %d}"""
              .formatted(
                  i,
                  random.nextInt(2 + half),
                  random.nextInt(6),
                  random.nextInt(100),
                  i * 1000 + 500));
      String user = "u" + random.nextInt(6);
      String value =
          """
          {"u": "%s", "city": "%s", "tier": %d, "millis": %d}"""
              .formatted(
                  user,
                  List.of("Oslo", "Osaka", "Lima", "Lyon", "Rome").get(random.nextInt(5)),
                  random.nextInt(9),
                  i * 1000);
      users.add(Map.entry(user, value));
    }
    topics.sendText("events", events);
    topics.sendText(
        "other-events", events.stream().map(event -> event.replace("\"e", "\"x")).toList());
    // Enough for a source to have read as many rows of it as of the others.
    if (half == 1) {
      topics.sendText(LATER, Stream.concat(events.stream(), events.stream()).toList());
    }
    topics.sendText("orders", orders);
    topics.sendKeyed("users", users);
  }

  /** Returns a way to learn what each sink has got from now on, as its net effect. */
  Callable<Map<String, Map<String, Object>>> watch() throws IOException {
    Map<String, Topics.Reader> readers = new HashMap<>();
    SINK_TOPICS.forEach(topic -> readers.put(topic, topics.follow(topic).fromNow()));
    List<String> archived = archived();
    return () -> {
      Map<String, Map<String, Object>> effects = new TreeMap<>();
      readers.forEach(
          (topic, reader) -> {
            try (reader) {
              effects.put(
                  topic,
                  topic.equals("upserts") ? lastByKey(reader.drain()) : netChange(reader.drain()));
            }
          });
      List<String> added = archived();
      archived.forEach(added::remove);
      effects.put(
          "archive",
          new TreeMap<>(
              added.stream().collect(Collectors.groupingBy(row -> row, Collectors.counting()))));
      return effects;
    };
  }

  private static Map<String, Object> lastByKey(List<Topics.Message> messages) {
    Map<String, Object> last = new TreeMap<>();
    messages.forEach(message -> last.put(message.key(), message.text()));
    return last;
  }

  private static Map<String, Object> netChange(List<Topics.Message> messages) {
    Map<String, Integer> counts = new TreeMap<>();
    for (Topics.Message message : messages) {
      JsonNode change = message.json();
      boolean adds = change.path("op").asText().equals("c");
      counts.merge(change.path(adds ? "after" : "before").toString(), adds ? 1 : -1, Integer::sum);
    }
    counts.values().removeIf(count -> count == 0);
    return new TreeMap<>(counts);
  }

  private List<String> archived() throws IOException {
    Table table = new HadoopTables().load(archive.toUri().toString());
    List<String> rows = new ArrayList<>();
    try (var records = IcebergGenerics.read(table).build()) {
      records.forEach(row -> rows.add(row.toString()));
    }
    return rows;
  }
}
