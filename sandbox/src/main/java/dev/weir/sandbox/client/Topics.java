package dev.weir.sandbox.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** Kafka topics. */
public final class Topics {
  /** A message's value, empty for a tombstone, and its headers as text. */
  public static final class Message {
    private final ConsumerRecord<byte[], byte[]> record;

    private Message(ConsumerRecord<byte[], byte[]> record) {
      this.record = record;
    }

    public byte[] bytes() {
      return requireNonNullElse(record.value(), new byte[0]);
    }

    public String text() {
      return new String(bytes(), UTF_8);
    }

    public String key() {
      return new String(requireNonNullElse(record.key(), new byte[0]), UTF_8);
    }

    public Instant timestamp() {
      return Instant.ofEpochMilli(record.timestamp());
    }

    public JsonNode json() {
      try {
        return JsonApi.JSON.readTree(bytes());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    public String header(String name) {
      return new String(record.headers().lastHeader(name).value(), UTF_8);
    }
  }

  /** Follows a topic from its start. Of a transaction it sees nothing until that is committed. */
  public final class Reader implements AutoCloseable {
    private final KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(
            readerSettings, new ByteArrayDeserializer(), new ByteArrayDeserializer());

    private Reader(String topic) {
      consumer.assign(
          consumer.partitionsFor(topic).stream()
              .map(partition -> new TopicPartition(topic, partition.partition()))
              .toList());
      consumer.seekToBeginning(consumer.assignment());
    }

    /** What has arrived since the last call. Waits briefly if nothing has. */
    public List<Message> poll() {
      List<Message> messages = new ArrayList<>();
      consumer.poll(Duration.ofMillis(200)).forEach(record -> messages.add(new Message(record)));
      return messages;
    }

    /** Skips what the topic holds. */
    public Reader fromNow() {
      consumer.endOffsets(consumer.assignment()).forEach(consumer::seek);
      return this;
    }

    /** All from here to the topic's present end. */
    public List<Message> drain() {
      Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
      List<Message> messages = new ArrayList<>();
      while (ends.entrySet().stream()
          .anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
        messages.addAll(poll());
      }
      return messages;
    }

    @Override
    public void close() {
      consumer.close();
    }
  }

  private final Map<String, Object> settings;
  private final Map<String, Object> readerSettings;

  public Topics(String bootstrapServers) {
    settings = Map.of("bootstrap.servers", bootstrapServers);
    readerSettings =
        Map.of("bootstrap.servers", bootstrapServers, "isolation.level", "read_committed");
  }

  public void create(int partitions, String... topics) throws InterruptedException {
    try (Admin admin = Admin.create(settings)) {
      admin
          .createTopics(
              Stream.of(topics).map(name -> new NewTopic(name, partitions, (short) 1)).toList())
          .all()
          .get();
    } catch (ExecutionException e) {
      throw new IllegalStateException("Cannot create the topics " + List.of(topics), e);
    }
  }

  public void sendText(String topic, List<String> values) {
    send(topic, values.stream().map(value -> value.getBytes(UTF_8)).toList());
  }

  /** Returns when the broker has them all. A null value is a tombstone. */
  public void send(String topic, List<byte[]> values) {
    produce(topic, values.stream().map(value -> new ProducerRecord<byte[], byte[]>(topic, value)));
  }

  public void sendKeyed(String topic, List<Map.Entry<String, String>> messages) {
    produce(
        topic,
        messages.stream()
            .map(
                message ->
                    new ProducerRecord<>(
                        topic,
                        message.getKey().getBytes(UTF_8),
                        message.getValue().getBytes(UTF_8))));
  }

  /** Sends to one partition. A null value is a tombstone. */
  public void sendAt(
      String topic, int partition, Instant timestamp, String key, @Nullable String value) {
    produce(
        topic,
        Stream.of(
            new ProducerRecord<>(
                topic,
                partition,
                timestamp.toEpochMilli(),
                key.getBytes(UTF_8),
                value == null ? null : value.getBytes(UTF_8))));
  }

  private void produce(String topic, Stream<ProducerRecord<byte[], byte[]>> records) {
    AtomicReference<Exception> failure = new AtomicReference<>();
    try (var producer =
        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      records.forEach(record -> producer.send(record, (sent, e) -> failure.compareAndSet(null, e)));
    }
    if (failure.get() != null) {
      throw new IllegalStateException("Cannot send to " + topic, failure.get());
    }
  }

  public Reader follow(String topic) {
    return new Reader(topic);
  }

  /** All that the topic holds now. */
  public List<Message> read(String topic) {
    try (Reader reader = follow(topic)) {
      return reader.drain();
    }
  }
}
