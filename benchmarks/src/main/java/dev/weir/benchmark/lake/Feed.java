package dev.weir.benchmark.lake;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** Makes the events, and sends them in transactions, so that a backlog appears all at once. */
final class Feed implements AutoCloseable {
  /**
   * @param replay whether it passes the deduplication by, and so reaches the table as an update
   */
  record Message(int number, long millis, boolean replay) {
    String json() {
      SplittableRandom random = new SplittableRandom(number);
      return """
          {"event_id":"%s-%d","event_name":"page_view","anonymous_id":"fp-%d","user_id":"u%d",\
          "event_time":%d,"utm_params":{"utm_source":"source-%d","utm_campaign":"campaign-%d"},\
          "url":"https://example.com/products/%d"%s}"""
          .formatted(
              new UUID(random.nextLong(), random.nextLong()),
              number,
              random.nextInt(50_000),
              random.nextInt(50_000),
              millis,
              random.nextInt(8),
              random.nextInt(200),
              random.nextInt(10_000),
              number % 50 == 0 ? ",\"clid_params\":{\"gclid\":\"g" + number + "\"}" : "");
    }
  }

  private static final long HOUR = Duration.ofHours(1).toMillis();

  private final KafkaProducer<String, String> producer;
  private final SplittableRandom random = new SplittableRandom(15);
  private final List<Message> recent = new ArrayList<>();
  private int events;
  private int repeats;

  Feed(String brokers) {
    producer =
        new KafkaProducer<>(
            Map.of("bootstrap.servers", brokers, "transactional.id", "lake", "batch.size", 500_000),
            new StringSerializer(),
            new StringSerializer());
    producer.initTransactions();
  }

  /** New events, spread evenly over these hours of a day. One in twenty is followed by a repeat. */
  List<Message> next(int count, Instant day, double fromHour, double toHour) {
    List<Message> messages = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      double hour = fromHour + (toHour - fromHour) * i / count;
      Message event = new Message(events++, day.toEpochMilli() + (long) (hour * HOUR), false);
      messages.add(event);
      recent.add(event);
      if (events % 20 == 0) {
        Message earlier =
            recent.get(recent.size() - 1 - random.nextInt(Math.min(recent.size(), 2000)));
        messages.add(new Message(earlier.number(), earlier.millis(), ++repeats % 50 == 0));
      }
      if (recent.size() > 10_000) {
        recent.subList(0, 8_000).clear();
      }
    }
    return messages;
  }

  /** So that no repeat reopens a partition of another part of the run. */
  void forget() {
    recent.clear();
  }

  void send(List<Message> messages, List<String> topics) {
    producer.beginTransaction();
    for (Message message : messages) {
      String json = message.json();
      for (String topic : topics) {
        ProducerRecord<String, String> record = new ProducerRecord<>(topic, json);
        if (message.replay()) {
          record.headers().add("weir-replay", "true".getBytes(UTF_8));
        }
        producer.send(record);
      }
    }
    producer.commitTransaction();
  }

  int events() {
    return events;
  }

  int repeats() {
    return repeats;
  }

  @Override
  public void close() {
    producer.close();
  }
}
