package dev.weir.runtime.gate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.TableWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.junit.jupiter.api.Test;

/** Random keys, delays and faults against the gate. */
class GatePropertyTest {
  /** Keeps each key's highest row number, and notes any write that would take it back. */
  private static final class UnreliableStore implements Operator {
    private static final long serialVersionUID = 1L;

    final Map<Object, Long> stored = new ConcurrentHashMap<>();
    final Map<Object, Long> acknowledged = new ConcurrentHashMap<>();
    final Set<Object> busy = ConcurrentHashMap.newKeySet();
    final List<String> violations = new CopyOnWriteArrayList<>();
    final Random dice;
    final double faults;

    UnreliableStore(long seed, double faults) {
      this.dice = new Random(seed);
      this.faults = faults;
    }

    @Override
    public List<Outcome> executeBatch(List<Write> writes) {
      writes.stream()
          .filter(write -> !busy.add(write.identity()))
          .forEach(write -> violations.add(write + " is in flight twice"));
      LockSupport.parkNanos(dice.nextInt(2_000_000));
      List<Outcome> outcomes = writes.stream().map(this::attempt).toList();
      writes.forEach(write -> busy.remove(write.identity()));
      return outcomes;
    }

    private Outcome attempt(Write write) {
      long row = (Long) write.values().get("row");
      if (write.values().containsKey("poison")) {
        return Outcome.unwritable("poison");
      }
      if (dice.nextDouble() < faults) {
        return Outcome.throttled("busy");
      }
      Long before = stored.put(write.identity(), row);
      if (before != null && before > row) {
        violations.add("row " + row + " overwrote row " + before);
      }
      if (dice.nextDouble() < faults) {
        return Outcome.failed("the answer was lost");
      }
      acknowledged.put(write.identity(), row);
      return Outcome.WRITTEN;
    }

    @Override
    public void open(OperatorConfig config) {}

    @Override
    public boolean execute(Map<String, Object> keys, Map<String, Object> values) {
      return attempt(new Write(keys, values)) == Outcome.WRITTEN;
    }

    @Override
    public String getType() {
      return "unreliable";
    }

    @Override
    public int maxBatchSize() {
      return 5;
    }

    @Override
    public boolean isThreadSafe() {
      return true;
    }
  }

  private record Held(PendingWrite pending, long bytes, Runnable onEmit) implements Gate.Entry {
    @Override
    public boolean isReady() {
      return !pending.isOpen();
    }

    @Override
    public void emit() {
      onEmit.run();
    }
  }

  private static TableWriter writer(Operator store) {
    return new TableWriter(
        store,
        new OperatorConfig(
            Map.of(
                "ddb.table.name",
                "t",
                "ddb.write.max-attempts",
                "1000",
                "ddb.write.max-in-flight",
                "8")),
        new UnregisteredMetricsGroup());
  }

  @Property(seed = "4", tries = 40)
  void rowsLeaveInOrderAfterTheirAcknowledgementAndTheLastWriteWins(@ForAll long seed)
      throws Exception {
    Random random = new Random(seed);
    int keys = 1 + random.nextInt(random.nextBoolean() ? 4 : 100);
    int capacity = 10 + random.nextInt(100);
    UnreliableStore store = new UnreliableStore(seed, random.nextInt(3) * 0.015);
    Map<Object, Long> expected = new HashMap<>();
    List<Long> emitted = new ArrayList<>();
    try (Gate gate = new Gate(capacity, () -> {})) {
      TableBatcher batcher = gate.batcher(writer(store));
      for (long next = 0; next < 200; next++) {
        long row = next;
        boolean poison = random.nextInt(15) == 0;
        Write write =
            new Write(
                Map.of("key", (long) random.nextInt(keys)),
                poison ? Map.of("row", row, "poison", true) : Map.of("row", row));
        if (!poison) {
          expected.put(write.identity(), row);
        }
        PendingWrite pending = new PendingWrite(write);
        batcher.submit(pending);
        gate.add(
            new Held(
                pending,
                0,
                () -> {
                  if (!poison) {
                    assertThat(pending.outcome()).isSameAs(Outcome.WRITTEN);
                    assertThat(store.acknowledged.getOrDefault(write.identity(), -1L))
                        .isGreaterThanOrEqualTo(row);
                  }
                  emitted.add(row);
                }));
        assertThat(row + 1 - emitted.size()).isLessThan(capacity);
        if (random.nextInt(60) == 0) {
          gate.drain();
          assertThat(emitted).hasSize((int) row + 1);
        }
      }
      gate.drain();
    }

    assertThat(emitted).isEqualTo(LongStream.range(0, 200).boxed().toList());
    assertThat(store.violations).isEmpty();
    assertThat(store.stored).isEqualTo(expected);
  }

  @Test
  void largeRowsFillTheGateLongBeforeItsCapacity() throws Exception {
    AtomicInteger emitted = new AtomicInteger();
    try (Gate gate = new Gate(10_000, () -> {})) {
      TableBatcher batcher = gate.batcher(writer(new UnreliableStore(0, 0)));
      for (long row = 1; row <= 100; row++) {
        PendingWrite pending = new PendingWrite(new Write(Map.of("key", row), Map.of("row", row)));
        batcher.submit(pending);
        gate.add(new Held(pending, 8 << 20, emitted::incrementAndGet));
        assertThat(row - emitted.get()).isLessThanOrEqualTo(4);
      }
    }
  }
}
