package dev.weir.sandbox.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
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

  /** Follows a topic from its start. */
  public final class Reader implements AutoCloseable {
    private final KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());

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

    @Override
    public void close() {
      consumer.close();
    }
  }

  private final Map<String, Object> settings;

  public Topics(String bootstrapServers) {
    settings = Map.of("bootstrap.servers", bootstrapServers);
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
    AtomicReference<Exception> failure = new AtomicReference<>();
    try (var producer =
        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      for (byte[] value : values) {

        producer.send(
            new ProducerRecord<>(topic, value), (sent, e) -> failure.compareAndSet(null, e));
      }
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
      Map<TopicPartition, Long> ends = reader.consumer.endOffsets(reader.consumer.assignment());
      List<Message> messages = new ArrayList<>();
      while (ends.entrySet().stream()
          .anyMatch(end -> reader.consumer.position(end.getKey()) < end.getValue())) {
        messages.addAll(reader.poll());
      }
      return messages;
    }
  }
}
