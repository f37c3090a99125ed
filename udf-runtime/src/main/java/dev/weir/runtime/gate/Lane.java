package dev.weir.runtime.gate;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.TableWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;

/**
 * Forms the batches for one table. A key is in at most one batch at a time, retries included, which
 * is what keeps writes to a key in order. Only the task's thread touches a lane.
 */
final class Lane {
  /**
   * A batch that is not full leaves only while fewer than this many are out. So a lone row goes at
   * once, and a busy stream fills its batches without a timer.
   */
  private static final int EAGER_BATCHES = 8;

  /** The open writes to one key, oldest first. A batch carries the last of those that it covers. */
  private static final class Key {
    final List<Ticket> tickets = new ArrayList<>(1);
    int covered;
  }

  private final TableWriter writer;
  private final Executor senders;
  private final Executor taskThread;
  private final Map<List<Object>, Key> keys = new HashMap<>();
  private final Deque<Key> ready = new ArrayDeque<>();
  private int batchesOut;

  Lane(TableWriter writer, Executor senders, Executor taskThread) {
    this.writer = writer;
    this.senders = senders;
    this.taskThread = taskThread;
  }

  TableWriter writer() {
    return writer;
  }

  void submit(Ticket ticket) {
    Key key = keys.computeIfAbsent(ticket.write().identity(), unused -> new Key());
    key.tickets.add(ticket);
    if (key.tickets.size() == 1) {
      ready.add(key);
      dispatch();
    }
  }

  /** Closes a ticket, unless the error policy throws. */
  void settle(Ticket ticket, Outcome outcome) {
    writer.settle(ticket.write(), outcome);
    ticket.close(outcome);
  }

  private void dispatch() {
    while (!ready.isEmpty()
        && batchesOut < writer.maxInFlight()
        && (ready.size() >= writer.maxBatchSize() || batchesOut < EAGER_BATCHES)) {
      int size = Math.min(ready.size(), writer.maxBatchSize());
      List<Key> batch = new ArrayList<>(size);
      List<Write> writes = new ArrayList<>(size);
      for (int i = 0; i < size; i++) {
        Key key = ready.remove();
        key.covered = key.tickets.size();
        batch.add(key);
        writes.add(key.tickets.get(key.covered - 1).write());
      }
      batchesOut++;
      senders.execute(() -> send(batch, writes));
    }
  }

  /** Runs on a sender's thread. */
  private void send(List<Key> batch, List<Write> writes) {
    try {
      List<Outcome> outcomes = writer.write(writes);
      taskThread.execute(() -> complete(batch, outcomes));
    } catch (InterruptedException | RuntimeException | Error e) {
      taskThread.execute(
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
      Key key = batch.get(i);
      Outcome outcome = outcomes.get(i);
      List<Object> identity = key.tickets.get(0).write().identity();
      // A refused item replaced nothing, so the writes before it are still owed.
      int from = outcome.kind() == Outcome.Kind.UNWRITABLE ? key.covered - 1 : 0;
      List<Ticket> done = key.tickets.subList(from, key.covered);
      done.forEach(ticket -> settle(ticket, outcome));
      done.clear();
      if (key.tickets.isEmpty()) {
        keys.remove(identity);
      } else {
        ready.add(key);
      }
    }
    dispatch();
  }
}
