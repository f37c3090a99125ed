package dev.weir.runtime.health;

import dev.weir.sql.JobSignals;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.connector.kafka.source.reader.KafkaSourceReader;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.metrics.Gauge;
import org.jspecify.annotations.Nullable;

/**
 * A connector's reader. It has contact once it has fetched from its splits, or, if it has none,
 * once the enumerator has looked for them.
 */
final class ObservedReader<T, S extends SourceSplit> implements SourceReader<T, S> {
  private final SourceReader<T, S> reader;
  private final ContactSignal signal;
  private final @Nullable KafkaPartitions kafka;
  private final Set<String> splits = ConcurrentHashMap.newKeySet();
  private final Set<String> paused = ConcurrentHashMap.newKeySet();
  private volatile boolean discovered;
  private volatile boolean fetched;

  ObservedReader(SourceReader<T, S> reader, ContactSignal signal) {
    this.reader = reader;
    this.signal = signal;
    kafka =
        reader instanceof KafkaSourceReader
            ? new KafkaPartitions((KafkaSourceReader<?>) reader)
            : null;
    if (kafka != null) {
      signal.metrics().gauge(JobSignals.SOURCE_LAG, (Gauge<Long>) kafka::lag);
    }
  }

  @Override
  public void start() {
    reader.start();
    signal.await(this::hasContact);
    // Kafka's consumer outwaits any outage in silence. Other connectors fail the job.
    KafkaPartitions consumer = kafka;
    if (consumer != null) {
      SilenceTimer silence = new SilenceTimer();
      signal.withdrawWhile(
          () ->
              silence.lasts(
                  consumer.answers() + signal.rows(), consumer.isPolling() && paused.isEmpty()));
    }
  }

  private boolean hasContact() {
    if (splits.isEmpty()) {
      return discovered;
    }
    // Kafka's poll also returns, with nothing, while no broker answers.
    return kafka != null ? kafka.fetched() >= splits.size() : fetched;
  }

  @Override
  public InputStatus pollNext(ReaderOutput<T> output) throws Exception {
    InputStatus status = reader.pollNext(output);
    if (status == InputStatus.END_OF_INPUT) {
      signal.give();
    }
    return status;
  }

  /** A reader becomes available when a fetch returns, even with no rows. */
  @Override
  public CompletableFuture<Void> isAvailable() {
    CompletableFuture<Void> available = reader.isAvailable();
    if (!signal.isGiven() && !fetched && !splits.isEmpty()) {
      available.thenRun(() -> fetched = true);
    }
    return available;
  }

  @Override
  public void addSplits(List<S> added) {
    if (!signal.isGiven()) {
      added.forEach(split -> splits.add(split.splitId()));
    }
    reader.addSplits(added);
  }

  @Override
  public void notifyNoMoreSplits() {
    discovered = true;
    reader.notifyNoMoreSplits();
  }

  @Override
  public void handleSourceEvents(SourceEvent event) {
    if (event instanceof ObservedEnumerator.Discovered) {
      discovered = true;
    } else {
      reader.handleSourceEvents(event);
    }
  }

  @Override
  public List<S> snapshotState(long checkpoint) {
    return reader.snapshotState(checkpoint);
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) throws Exception {
    reader.notifyCheckpointComplete(checkpoint);
  }

  @Override
  public void notifyCheckpointAborted(long checkpoint) throws Exception {
    reader.notifyCheckpointAborted(checkpoint);
  }

  @Override
  public void pauseOrResumeSplits(Collection<String> pause, Collection<String> resume) {
    paused.addAll(pause);
    paused.removeAll(resume);
    reader.pauseOrResumeSplits(pause, resume);
  }

  @Override
  public void close() throws Exception {
    signal.close();
    reader.close();
  }
}
