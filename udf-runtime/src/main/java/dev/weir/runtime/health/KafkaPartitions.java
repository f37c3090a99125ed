package dev.weir.runtime.health;

import dev.weir.runtime.flink.Reflected;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.flink.connector.kafka.source.reader.KafkaSourceReader;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.Metric;

/**
 * What a Kafka reader's consumer knows of its partitions. The consumer notes a partition's lag with
 * each answer of its leader, also an empty one. Flink shows it only once there has been a record.
 */
final class KafkaPartitions {
  /** Flink's reader polls for 10 s at a time. */
  private static final int MAX_POLL_SECONDS = 15;

  private final Reflected fetchers;

  KafkaPartitions(KafkaSourceReader<?> reader) {
    fetchers = new Reflected(reader).field("splitFetcherManager").field("fetchers");
  }

  /** How many partitions have been fetched from without an error. */
  long fetched() {
    return values("records-lag").count();
  }

  long lag() {
    return (long) values("records-lag").sum();
  }

  /** Grows with each answer to a fetch. On a quiet topic, two come in a second. */
  double answers() {
    return values("fetch-total").sum();
  }

  /** It is not while the job holds the reader back. */
  boolean isPolling() {
    return values("last-poll-seconds-ago").anyMatch(ago -> ago >= 0 && ago <= MAX_POLL_SECONDS);
  }

  private DoubleStream values(String name) {
    return fetchers.entries().values().stream()
        .map(fetcher -> fetcher.call("getSplitReader").field("consumer"))
        .flatMap(consumer -> metricsOf(consumer.as(Consumer.class)))
        .filter(metric -> metric.metricName().name().equals(name))
        .mapToDouble(metric -> ((Number) metric.metricValue()).doubleValue());
  }

  private static Stream<? extends Metric> metricsOf(Consumer<?, ?> consumer) {
    return consumer.metrics().values().stream();
  }
}
