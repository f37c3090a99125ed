package dev.weir.runtime.dynamodb.source;

import dev.weir.runtime.dynamodb.ListedShard;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.api.connector.source.SplitsAssignment;
import org.apache.flink.util.ExceptionUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps its state up to date, and hands out what it allows. */
final class DynamoDbEnumerator implements SplitEnumerator<DynamoDbSplit, EnumeratorState> {
  private static final Logger LOG = LoggerFactory.getLogger(DynamoDbEnumerator.class);
  private static final long TICK_MILLIS = 250;
  private static final long LIST_EVERY_MILLIS = 10_000;

  /** While a shard that has ended has no child yet. */
  private static final long LIST_SOON_MILLIS = 1_000;

  /** One list may lack a parent by chance. So many in a row do not. */
  private static final int LISTS_WITHOUT_A_PARENT = 3;

  private final SplitEnumeratorContext<DynamoDbSplit> context;
  private final ShardDiscovery discovery;
  private final Set<Integer> toldOfEnd = new HashSet<>();
  private final Map<String, Long> listedAt = new HashMap<>();
  private final Map<String, Integer> listsWithOrphans = new HashMap<>();
  private EnumeratorState state;

  /**
   * A scan waits until a checkpoint holds the stream's start. Otherwise a restart would choose a
   * later start, and miss the delete of an item that the first scan had already written.
   */
  private boolean mayStart;

  private long firstCheckpoint = Long.MAX_VALUE;
  private boolean listing;
  private volatile boolean closed;

  DynamoDbEnumerator(
      SplitEnumeratorContext<DynamoDbSplit> context,
      ShardDiscovery discovery,
      EnumeratorState state) {
    this.context = context;
    this.discovery = discovery;
    this.state = state;
    mayStart = state.hasBegun() || state.mode != ReadMode.SCAN_THEN_STREAM;
  }

  @Override
  public void start() {
    if (!state.hasBegun()) {
      int parallelism = context.currentParallelism();
      ask(
          () -> discovery.begin(parallelism),
          begun -> {
            state = begun;
            if (!mayStart) {
              LOG.info("The scan of {} starts after the next checkpoint", state.streams.keySet());
            }
          });
    }
    context.callAsync(() -> true, (ticked, error) -> tick(), 0, TICK_MILLIS);
  }

  private void tick() {
    handOut();
    if (listing || !state.mode.streams()) {
      return;
    }
    long now = System.currentTimeMillis();
    Set<String> lacking = state.tablesThatLackShards();
    Map<String, String> due = new TreeMap<>(state.streams);
    due.keySet()
        .removeIf(
            table ->
                now - listedAt.getOrDefault(table, 0L)
                    < (lacking.contains(table) ? LIST_SOON_MILLIS : LIST_EVERY_MILLIS));
    if (!due.isEmpty()) {
      listing = true;
      ask(() -> list(due), this::discover);
    }
  }

  /** Runs on the worker's thread. */
  private Map<String, List<ListedShard>> list(Map<String, String> streams)
      throws InterruptedException {
    Map<String, List<ListedShard>> lists = new TreeMap<>();
    for (Map.Entry<String, String> table : streams.entrySet()) {
      lists.put(table.getKey(), discovery.shards(table.getKey(), table.getValue()));
    }
    return lists;
  }

  private void discover(Map<String, List<ListedShard>> lists) {
    listing = false;
    long now = System.currentTimeMillis();
    lists.forEach(
        (table, shards) -> {
          listedAt.put(table, now);
          List<ListedShard> orphans = state.discover(table, shards, now);
          if (orphans.isEmpty()) {
            listsWithOrphans.remove(table);
          } else if (listsWithOrphans.merge(table, 1, Integer::sum) >= LISTS_WITHOUT_A_PARENT) {
            throw discovery.lostParent(table, orphans.get(0));
          }
        });
  }

  /** An error fails the job. */
  private <T> void ask(Callable<T> question, Consumer<T> onAnswer) {
    context.callAsync(
        question,
        (answer, error) -> {
          if (closed) {
            return;
          }
          if (error != null) {
            ExceptionUtils.rethrow(error);
          }
          onAnswer.accept(answer);
          handOut();
        });
  }

  private void handOut() {
    if (closed || !mayStart || !state.hasBegun()) {
      return;
    }
    Set<Integer> readers = context.registeredReaders().keySet();
    Map<Integer, List<DynamoDbSplit>> splits = state.handOut(context.currentParallelism(), readers);
    if (!splits.isEmpty()) {
      context.assignSplits(new SplitsAssignment<>(splits));
    }
    if (!state.mode.streams()) {
      readers.stream().filter(toldOfEnd::add).forEach(context::signalNoMoreSplits);
    }
  }

  @Override
  public void handleSourceEvent(int reader, SourceEvent sent) {
    SplitEvent event = (SplitEvent) sent;
    if (event.kind == SplitEvent.Kind.FINISHED) {
      state.finished(event.splitId, reader);
    } else {
      state.done(event.splitId, System.currentTimeMillis());
      context.sendEventToSourceReader(reader, new SplitEvent(SplitEvent.Kind.NOTED, event.splitId));
    }
  }

  @Override
  public void addReader(int reader) {
    handOut();
  }

  @Override
  public void addSplitsBack(List<DynamoDbSplit> splits, int reader) {
    state.reset(reader, splits);
    toldOfEnd.remove(reader);
  }

  /** Readers do not ask. */
  @Override
  public void handleSplitRequest(int reader, @Nullable String host) {}

  /** Flink serialises the state before it calls anything else here, so no copy is needed. */
  @Override
  public EnumeratorState snapshotState(long checkpoint) {
    if (state.hasBegun()) {
      firstCheckpoint = Math.min(firstCheckpoint, checkpoint);
    }
    return state;
  }

  /** Hands nothing out: this may be the savepoint of a stop, and a lost event fails the job. */
  @Override
  public void notifyCheckpointComplete(long checkpoint) {
    mayStart |= checkpoint >= firstCheckpoint;
  }

  @Override
  public void close() {
    closed = true;
    discovery.close();
  }
}
