package dev.weir.runtime.gate;

import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.FlowControl;
import dev.weir.runtime.write.TableWriter;
import dev.weir.sandbox.dynamodb.Capacity;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Random;
import java.util.function.Predicate;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;

/** Real batchers with an endless backlog, and a table, on a clock of our own. */
final class Simulation {
  private static final int GATE_ROWS = 6_400;

  private record Event(long time, long order, Runnable work) {}

  final Random dice;
  final List<Subtask> subtasks = new ArrayList<>();

  /** Whether the table takes a write. */
  Predicate<Write> table = write -> true;

  /** The writes that meet an error, and so may flow on unwritten. */
  Predicate<Write> failing = write -> false;

  /** A request takes from half of this to one and a half times as long, half of it each way. */
  int latencyMillis = 5;

  long sent;
  long longestDrainNanos;
  private final Queue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::time).thenComparingLong(Event::order));
  private long now;
  private long order;

  Simulation(long seed) {
    dice = new Random(seed);
  }

  Capacity capacity(double perSecond) {
    return new Capacity(perSecond, Duration.ofSeconds(1), () -> now);
  }

  void limitTo(double perSecond) {
    List<Capacity> capacity = List.of(capacity(perSecond));
    table = write -> Capacity.tryTake(capacity);
  }

  void addSubtasks(int count) {
    for (int i = 0; i < count; i++) {
      Subtask subtask = new Subtask();
      subtasks.add(subtask);
      subtask.advance();
    }
  }

  /** Counts afresh. */
  void run(double seconds) {
    sent = 0;
    subtasks.forEach(subtask -> subtask.emitted = 0);
    long end = now + (long) (seconds * 1e9);
    while (!events.isEmpty() && events.element().time() <= end) {
      Event event = events.remove();
      now = event.time();
      event.work().run();
    }
    now = end;
  }

  long emitted() {
    return subtasks.stream().mapToLong(subtask -> subtask.emitted).sum();
  }

  /** Has every subtask stop its intake until it is empty, as a barrier does. */
  void checkpointEvery(int seconds) {
    after(
        seconds * 1_000_000_000L,
        () -> {
          subtasks.forEach(
              subtask -> subtask.barrier = subtask.barrier < 0 ? now : subtask.barrier);
          checkpointEvery(seconds);
        });
  }

  private long oneWay() {
    return (long) (latencyMillis * 5e5 * (0.5 + dice.nextDouble()));
  }

  private void after(long nanos, Runnable work) {
    events.add(new Event(now + nanos, order++, work));
  }

  final class Subtask {
    final FlowControl flow = new FlowControl(() -> now, dice);
    long emitted;
    private final Deque<PendingWrite> held = new ArrayDeque<>();
    final TableBatcher batcher =
        new TableBatcher(
            new TableWriter(
                new Store(),
                new OperatorConfig(
                    Map.of(OperatorConfig.TABLE, "t", OperatorConfig.MAX_ATTEMPTS, "1")),
                new UnregisteredMetricsGroup(),
                flow),
            send -> after(oneWay(), send),
            (nanos, work) ->
                after(
                    nanos == 0 ? oneWay() : nanos,
                    () -> {
                      work.run();
                      advance();
                    }));
    private long rows;
    private long barrier = -1;

    /** What a checkpoint would have to wait for. */
    long unwritten() {
      return held.stream().filter(PendingWrite::isOpen).count();
    }

    private void advance() {
      while (!held.isEmpty() && !held.element().isOpen()) {
        PendingWrite left = held.remove();
        if (left.outcome().kind() != Outcome.Kind.WRITTEN && !failing.test(left.write())) {
          throw new AssertionError("A row flowed on unwritten");
        }
        emitted++;
      }
      if (barrier >= 0 && held.isEmpty()) {
        longestDrainNanos = Math.max(longestDrainNanos, now - barrier);
        barrier = -1;
      }
      while (barrier < 0 && !batcher.isFull() && held.size() < GATE_ROWS) {
        PendingWrite pending = new PendingWrite(new Write(Map.of("row", rows++), Map.of()));
        held.add(pending);
        batcher.submit(pending);
      }
    }
  }

  private final class Store implements Operator {
    private static final long serialVersionUID = 1L;

    @Override
    public List<Outcome> executeBatch(List<Write> writes) {
      sent += writes.size();
      return writes.stream().map(this::outcomeOf).toList();
    }

    private Outcome outcomeOf(Write write) {
      if (failing.test(write)) {
        return Outcome.failed("down");
      }
      return table.test(write) ? Outcome.WRITTEN : Outcome.throttled("busy");
    }

    @Override
    public void open(OperatorConfig config) {}

    @Override
    public boolean execute(Map<String, Object> keys, Map<String, Object> values) {
      return table.test(new Write(keys, values));
    }

    @Override
    public String getType() {
      return "simulated";
    }

    @Override
    public int maxBatchSize() {
      return 25;
    }

    @Override
    public boolean isThreadSafe() {
      return true;
    }
  }
}
