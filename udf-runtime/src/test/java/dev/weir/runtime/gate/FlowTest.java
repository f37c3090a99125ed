package dev.weir.runtime.gate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.sandbox.dynamodb.Capacity;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How batchers share a table. The time is simulated, so no result depends on the machine. */
class FlowTest {
  @Property(seed = "13", tries = 8)
  void subtasksFindTheTablesRateShareItAndHoldLittle(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 8) int subtasks) {
    double each = 6 * Math.pow(20, new Random(seed).nextDouble());
    Simulation simulation = new Simulation(seed);
    simulation.limitTo(each * subtasks);
    simulation.addSubtasks(subtasks);
    simulation.run(20);

    simulation.run(120);

    assertThat(simulation.emitted() / 120.0).isGreaterThan(0.95 * each * subtasks);
    assertThat(simulation.sent / 120.0).isLessThan(1.6 * each * subtasks);
    for (Simulation.Subtask subtask : simulation.subtasks) {
      assertThat(subtask.emitted / 120.0).isBetween(each / 2, each * 2);
      assertThat(subtask.unwritten() / each).as("seconds of writes held").isLessThan(6);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {5, 1_000})
  void aBarrierWaitsForSecondsBehindASlowTableThatIsKeptBusy(int latencyMillis) {
    Simulation simulation = new Simulation(5);
    simulation.latencyMillis = latencyMillis;
    simulation.limitTo(100);
    simulation.addSubtasks(4);
    simulation.run(30);
    simulation.checkpointEvery(60);

    simulation.run(600);

    assertThat(simulation.longestDrainNanos / 1e9).isBetween(0.001, 20.0);
    assertThat(simulation.emitted() / 600.0).isGreaterThan(85);
  }

  @Test
  void anOutageAfterThrottlingDoesNotFillTheLaneThatTheLimitStillHoldsBack() {
    Simulation simulation = new Simulation(6);
    simulation.limitTo(6);
    simulation.addSubtasks(1);
    simulation.run(60);

    simulation.failing = write -> true;
    simulation.checkpointEvery(10);
    simulation.run(900);

    assertThat(simulation.longestDrainNanos / 1e9).isBetween(0.001, 20.0);
  }

  @Test
  void aSoundWriteIsNotGivenUpWithALaterOneToItsKeyThatFails() {
    Simulation simulation = new Simulation(7);
    simulation.failing = write -> write.values().containsKey("bad");
    TableBatcher batcher = simulation.new Subtask().batcher;
    List<PendingWrite> pendingWrites =
        Stream.of("first", "sound", "bad")
            .map(name -> new PendingWrite(new Write(Map.of("id", 1), Map.of(name, 1))))
            .toList();

    pendingWrites.forEach(batcher::submit);
    simulation.run(0.1);

    assertThat(pendingWrites)
        .map(pending -> pending.outcome().kind())
        .containsExactly(Outcome.Kind.WRITTEN, Outcome.Kind.WRITTEN, Outcome.Kind.FAILED);
  }

  @Test
  void subtasksThatComeLateGetTheirShare() {
    Simulation simulation = new Simulation(1);
    simulation.limitTo(1_000);
    simulation.addSubtasks(1);
    simulation.run(20);
    simulation.addSubtasks(3);
    simulation.run(60);

    simulation.run(20);

    assertThat(simulation.subtasks).allMatch(subtask -> subtask.emitted > 0.7 * 250 * 20);
  }

  @Test
  void aHotPartitionIsKeptBusyAndSetsThePace() {
    Simulation simulation = new Simulation(2);
    List<Capacity> hot = List.of(simulation.capacity(20));
    simulation.table = write -> (Long) write.keys().get("row") % 5 != 0 || Capacity.tryTake(hot);
    simulation.addSubtasks(4);

    simulation.run(120);

    assertThat(simulation.emitted()).isGreaterThan((long) (0.9 * 5 * 20 * 120));
    assertThat(simulation.subtasks).allMatch(subtask -> subtask.emitted > 1_500);
  }

  @Test
  void aKeyThatIsNeverTakenSlowsNoOther() {
    Simulation simulation = new Simulation(3);
    simulation.table = write -> !write.keys().get("row").equals(500L);
    simulation.addSubtasks(1);

    simulation.run(2);

    assertThat(simulation.emitted()).isEqualTo(500);
    assertThat(simulation.sent).isGreaterThan(6_900);
    assertThat(simulation.subtasks.get(0).unwritten()).isEqualTo(1);
  }

  @Test
  void theLimitFollowsATableDownToNothingAndUpAgain() {
    Simulation simulation = new Simulation(4);
    simulation.addSubtasks(1);
    Simulation.Subtask subtask = simulation.subtasks.get(0);
    simulation.run(0.2);
    assertThat(subtask.flow.limit()).isZero();

    simulation.limitTo(0);
    simulation.run(60);
    simulation.run(3_600);
    assertThat(subtask.unwritten()).isLessThanOrEqualTo(2_000);
    assertThat(simulation.sent).isBetween(9_000L, 12_000L);

    simulation.limitTo(500);
    simulation.run(30);
    simulation.run(10);
    assertThat(simulation.emitted()).isGreaterThan(4_500);

    simulation.table = write -> true;
    for (int step = 0; step < 200 && subtask.flow.limit() > 0; step++) {
      simulation.run(0.1);
    }
    assertThat(subtask.flow.limit()).isZero();
  }
}
