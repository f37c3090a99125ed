package dev.weir.runtime.dynamodb.source;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.dynamodb.TableReader;
import dev.weir.runtime.operator.OperatorConfig;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.table.data.RowData;
import org.jspecify.annotations.Nullable;

/**
 * Emits the pages of its splits. They go out row by row, so that behind a slow sink a checkpoint
 * need not wait for a whole page. A finished split stays in the state until the enumerator has
 * noted it as done.
 */
final class DynamoDbSourceReader implements SourceReader<RowData, DynamoDbSplit> {
  private final SourceReaderContext context;
  private final ReadOptions reading;
  private final ProducedColumns columns;
  private final TableReader tables;
  private final PageFetcher fetcher = new PageFetcher();
  private final Map<String, ReadMetrics> metrics = new HashMap<>();
  private final Map<String, ScanRateLimiter> limiters = new HashMap<>();
  private final Map<String, DynamoDbSplit> splits = new LinkedHashMap<>();

  /** The finished splits that are not done, each with the first checkpoint that holds it so. */
  private final Map<String, Long> unconfirmed = new HashMap<>();

  /**
   * Sent only when the task polls. It does not after a stop's savepoint, when the enumerator's
   * answer would find it gone and fail the job.
   */
  private final Deque<SplitEvent> event = new ArrayDeque<>();

  private @Nullable Page page;
  private int emitted;
  private boolean noMoreSplits;

  DynamoDbSourceReader(
      SourceReaderContext context,
      ReadOptions reading,
      ProducedColumns columns,
      OperatorConfig config) {
    this.context = context;
    this.reading = reading;
    this.columns = columns;
    for (String table : reading.tables()) {
      metrics.put(table, new ReadMetrics(context.metricGroup(), table));
      limiters.put(
          table,
          new ScanRateLimiter((double) reading.scan.itemsPerSecond / context.currentParallelism()));
    }
    tables = new TableReader(config, table -> metricsOf(table).throttled());
  }

  @Override
  public void start() {}

  @Override
  public void addSplits(List<DynamoDbSplit> added) {
    for (DynamoDbSplit split : added) {
      splits.put(split.splitId(), split);
      if (split.isFinished()) {
        // Only a snapshot gives a finished split, and it was a complete one.
        event.add(new SplitEvent(SplitEvent.Kind.DONE, split.splitId()));
      } else {
        metricsOf(split.table).moved(split, split.since, 0);
        fetch(split);
      }
    }
  }

  private void fetch(DynamoDbSplit split) {
    RowDecoder decoder =
        new RowDecoder(
            columns, split.table, requireNonNull(reading.labels.get(split.table)), tables);
    SplitCursor cursor =
        split.isSegment()
            ? new SegmentCursor(
                split, reading.scan, requireNonNull(limiters.get(split.table)), tables, decoder)
            : new ShardCursor(split, reading.pollInterval, tables, decoder);
    fetcher.run(cursor, decoder);
  }

  @Override
  public InputStatus pollNext(ReaderOutput<RowData> output) throws Exception {
    while (!event.isEmpty()) {
      context.sendSourceEventToCoordinator(event.remove());
    }
    Page open = page == null ? fetcher.poll() : page;
    if (open == null) {
      return hasEnded() ? InputStatus.END_OF_INPUT : InputStatus.NOTHING_AVAILABLE;
    }
    while (emitted < open.rows.size()) {
      output.collect(open.rows.get(emitted++));
      if (emitted < open.rows.size() && open.canResumeAfter(emitted - 1)) {
        page = open;
        return InputStatus.MORE_AVAILABLE;
      }
    }
    page = null;
    emitted = 0;
    passed(open);
    return InputStatus.MORE_AVAILABLE;
  }

  private void passed(Page page) {
    String id = page.after.splitId();
    splits.put(id, page.after);
    metricsOf(page.after.table).moved(page.after, page.readUpTo, page.rows.size());
    if (page.after.isFinished() && reading.mode.streams()) {
      unconfirmed.put(id, Long.MAX_VALUE);
      event.add(new SplitEvent(SplitEvent.Kind.FINISHED, id));
    } else if (page.after.isFinished()) {
      // Nothing waits for it.
      splits.remove(id);
    }
  }

  @Override
  public CompletableFuture<Void> isAvailable() {
    return page == null && event.isEmpty() && !hasEnded()
        ? fetcher.available()
        : CompletableFuture.completedFuture(null);
  }

  @Override
  public List<DynamoDbSplit> snapshotState(long checkpoint) {
    if (page != null) {
      splits.put(page.after.splitId(), page.splitAfter(emitted - 1));
    }
    unconfirmed.replaceAll((id, first) -> Math.min(first, checkpoint));
    return new ArrayList<>(splits.values());
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) {
    for (String id : List.copyOf(unconfirmed.keySet())) {
      if (unconfirmed.getOrDefault(id, Long.MAX_VALUE) <= checkpoint) {
        unconfirmed.remove(id);
        event.add(new SplitEvent(SplitEvent.Kind.DONE, id));
        fetcher.wakeUp();
      }
    }
  }

  @Override
  public void handleSourceEvents(SourceEvent noted) {
    splits.remove(((SplitEvent) noted).splitId);
  }

  @Override
  public void notifyNoMoreSplits() {
    noMoreSplits = true;
    fetcher.wakeUp();
  }

  private boolean hasEnded() {
    return noMoreSplits && splits.isEmpty();
  }

  private ReadMetrics metricsOf(String table) {
    ReadMetrics found = metrics.get(table);
    if (found == null) {
      throw DynamoDbSource.otherState("the table " + table, "the tables " + reading.tables());
    }
    return found;
  }

  @Override
  public void close() {
    fetcher.close();
    tables.close();
  }
}
