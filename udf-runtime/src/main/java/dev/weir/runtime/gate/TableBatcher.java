package dev.weir.runtime.gate;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.FlowControl;
import dev.weir.runtime.write.TableWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.Executor;

/**
 * Forms the batches for one table. A key is in at most one batch at a time, retries included, which
 * is what keeps writes to a key in order. A throttled key leaves its batch and rests alone, so that
 * it holds up no other. Only the task's thread touches it.
 */
final class TableBatcher {
  /** Has the task's thread do some work. Any thread may call it. */
  interface TaskThread {
    void executeAfter(long nanos, Runnable work);
  }

  /**
   * A batch that is not full leaves only while fewer than this many are out. So a lone row goes at
   * once, and a busy stream fills its batches without a timer.
   */
  private static final int EAGER_BATCHES = 8;

  /** The window lags behind a table that slows down at once. This stops the intake sooner. */
  private static final int MAX_THROTTLED_KEYS = 100;

  private static final int MIN_WINDOW = 25;

  /** The open writes to one key, oldest first. A batch carries the last of those that it covers. */
  private static final class Key {
    final List<PendingWrite> pendingWrites = new ArrayList<>(1);
    int covered;
    int throttles;
    boolean failedBefore;
    long launchOrder;
  }

  private final TableWriter writer;
  private final FlowControl flow;
  private final Executor senders;
  private final TaskThread taskThread;
  private final int minWindow;
  private final long maxWindow;
  private final Map<List<Object>, Key> keys = new HashMap<>();
  private final Deque<Key> fresh = new ArrayDeque<>();
  private final Queue<Key> rested =
      new PriorityQueue<>(Comparator.comparingLong(key -> key.launchOrder));
  private boolean restedGoesNext;
  private boolean waitsForLimit;
  private int batchesOut;
  private int throttledKeys;
  private long launched;

  TableBatcher(TableWriter writer, Executor senders, TaskThread taskThread) {
    this.writer = writer;
    this.senders = senders;
    this.taskThread = taskThread;
    flow = writer.flow();
    minWindow = Math.max(MIN_WINDOW, writer.maxBatchSize());
    // All that can be in flight, and a little to follow it.
    long inFlight = (long) writer.maxInFlight() * writer.maxBatchSize();
    maxWindow = inFlight + Math.max(minWindow, inFlight / 4);
  }

  TableWriter writer() {
    return writer;
  }

  /**
   * A checkpoint waits for each open key, so a batcher takes only what its table is likely to write
   * soon. A full one always has a result or a timer to come.
   */
  boolean isFull() {
    return throttledKeys >= MAX_THROTTLED_KEYS
        || keys.size() >= Math.min(maxWindow, Math.max(minWindow, flow.window()));
  }

  void submit(PendingWrite pending) {
    Key key = keys.computeIfAbsent(pending.write().identity(), unused -> new Key());
    key.pendingWrites.add(pending);
    if (key.pendingWrites.size() == 1) {
      fresh.add(key);
      dispatch();
    }
  }

  /** Settles a write, unless the error policy throws. */
  void settle(PendingWrite pending, Outcome outcome) {
    writer.settle(pending.write(), outcome);
    pending.close(outcome);
  }

  private void dispatch() {
    while (!waitsForLimit && batchesOut < writer.maxInFlight()) {
      int full = flow.batchSize(writer.maxBatchSize());
      int size = Math.min(fresh.size() + rested.size(), full);
      if (size == 0 || (size < full && batchesOut >= EAGER_BATCHES)) {
        return;
      }
      long wait = flow.tryAcquire(size);
      if (wait > 0) {
        waitsForLimit = true;
        taskThread.executeAfter(wait, this::resume);
      } else {
        launch(size);
      }
    }
  }

  private void resume() {
    waitsForLimit = false;
    dispatch();
  }

  private void launch(int size) {
    List<Key> batch = new ArrayList<>(size);
    List<Write> writes = new ArrayList<>(size);
    for (int i = 0; i < size; i++) {
      Key key = nextKey();
      key.covered = key.pendingWrites.size();
      batch.add(key);
      writes.add(key.pendingWrites.get(key.covered - 1).write());
    }
    batchesOut++;
    senders.execute(() -> send(batch, writes));
  }

  /**
   * Rested and fresh keys take turns, so that neither waits behind the other. Among the rested the
   * oldest goes first, since all later rows wait for it.
   */
  private Key nextKey() {
    boolean takeRested = fresh.isEmpty() || (restedGoesNext && !rested.isEmpty());
    restedGoesNext = !takeRested;
    if (takeRested) {
      return rested.remove();
    }
    Key key = fresh.remove();
    key.launchOrder = launched++;
    return key;
  }

  /** Runs on a sender's thread. */
  private void send(List<Key> batch, List<Write> writes) {
    try {
      List<Outcome> outcomes = writer.send(writes);
      taskThread.executeAfter(0, () -> complete(batch, outcomes));
    } catch (InterruptedException | RuntimeException | Error e) {
      taskThread.executeAfter(
          0,
          () -> {
            throw e instanceof RuntimeException
                ? (RuntimeException) e
                : new IllegalStateException(e);
          });
    }
  }

  private void complete(List<Key> batch, List<Outcome> outcomes) {
    batchesOut--;
    for (int i = 0; i < batch.size(); i++) {
      if (outcomes.get(i).kind() == Outcome.Kind.THROTTLED) {
        rest(batch.get(i));
      } else {
        settleCovered(batch.get(i), outcomes.get(i));
      }
    }
    dispatch();
  }

  private void rest(Key key) {
    throttledKeys += key.throttles == 0 ? 1 : 0;
    key.throttles++;
    taskThread.executeAfter(
        flow.backoffNanos(key.throttles),
        () -> {
          rested.add(key);
          dispatch();
        });
  }

  private void settleCovered(Key key, Outcome outcome) {
    throttledKeys -= key.throttles == 0 ? 0 : 1;
    key.throttles = 0;
    List<Object> identity = key.pendingWrites.get(0).write().identity();
    // A refused item replaced nothing, so the writes before it are still owed. A failure may be
    // about the item too. A second one in a row is taken for the table's, or an outage would cost
    // each write to a busy key its own round of attempts.
    boolean failed = outcome.kind() == Outcome.Kind.FAILED;
    boolean ofLastAlone =
        outcome.kind() == Outcome.Kind.UNWRITABLE || (failed && !key.failedBefore);
    key.failedBefore = failed;
    int from = ofLastAlone ? key.covered - 1 : 0;
    List<PendingWrite> done = key.pendingWrites.subList(from, key.covered);
    done.forEach(pending -> settle(pending, outcome));
    done.clear();
    if (key.pendingWrites.isEmpty()) {
      keys.remove(identity);
    } else {
      fresh.add(key);
    }
  }
}
