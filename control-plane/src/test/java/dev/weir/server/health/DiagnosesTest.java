package dev.weir.server.health;

import static dev.weir.server.health.Readings.SOURCE;
import static dev.weir.server.health.Readings.WINDOW;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.server.dashboard.JobReading;
import dev.weir.server.dashboard.MetricSample;
import dev.weir.server.metrics.JobMetrics;
import dev.weir.server.metrics.Measurement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;

/**
 * HealthWatcher come each 30 s, and the window is 600 s. Figures are functions of the job's age.
 */
class DiagnosesTest {
  private final Map<String, IntToDoubleFunction> figures = new HashMap<>();
  private IntFunction<JobReading.Contact> contact = now -> JobReading.Contact.MADE;
  private IntToDoubleFunction rowsIntoWindow = now -> 0;
  private int[] failures = {};
  private boolean readable = true;
  private MetricHistory history = MetricHistory.empty(Duration.ofMinutes(10));
  private Diagnosis diagnosis = Diagnosis.CLEAR;
  private int now;

  private List<String> roundsUntil(int end) {
    while (now < end) {
      now += 30;
      List<MetricSample> samples = new ArrayList<>();
      figures.forEach(
          (name, value) ->
              samples.add(
                  MetricSample.of(
                      name.contains("Watermark") ? WINDOW : SOURCE,
                      name.startsWith("ddb")
                          ? "clicks"
                          : name.startsWith("iceberg") ? "lake_d_t" : "",
                      name,
                      value.applyAsDouble(now))));
      JobReading job =
          Readings.job(
              now,
              true,
              now,
              contact.apply(now),
              (long) rowsIntoWindow.applyAsDouble(now),
              failures);
      history =
          history.with(
              readable
                  ? new Measurement(job, JobMetrics.Origin.DASHBOARD, null, samples)
                  : new Measurement(job, JobMetrics.Origin.NONE, "No permission.", List.of()));
      diagnosis = Diagnoses.next(diagnosis, history);
    }
    return diagnosis.codes();
  }

  private void restartWeir() {
    history = MetricHistory.empty(Duration.ofMinutes(10));
  }

  @Test
  void aWriteThatIsGivenUpShowsAtTheNextRoundAndForAWindow() {
    figures.put("ddbFailed", now -> now > 3000 ? 1 : 0);

    assertThat(roundsUntil(3000)).isEmpty();
    assertThat(roundsUntil(3030)).containsExactly("writes_given_up");
    assertThat(diagnosis.problems().get(0).message()).contains("table clicks");
    assertThat(roundsUntil(3600)).containsExactly("writes_given_up");
    assertThat(roundsUntil(3660)).isEmpty();
  }

  @Test
  void upkeepThatFailsTwiceInARowIsAProblemUntilARoundEndsWell() {
    figures.put("icebergUpkeepFailures", now -> now / 60);
    figures.put("icebergLastUpkeepMillis", now -> 0);
    assertThat(roundsUntil(90)).isEmpty();
    assertThat(roundsUntil(120)).containsExactly("upkeep_failing");
    assertThat(diagnosis.problems().get(0).message()).contains("lake_d_t", "log");

    failures = new int[] {130};
    figures.put("icebergUpkeepFailures", now -> 0);
    assertThat(roundsUntil(180)).as("after a restart").containsExactly("upkeep_failing");

    figures.put("icebergLastUpkeepMillis", now -> 1e12);
    assertThat(roundsUntil(210)).isEmpty();
  }

  @Test
  void anIcebergTablesFiguresDoNotEndAProblemOfWritesThatCannotBeSeen() {
    figures.put("icebergDataFiles", now -> 5);
    figures.put("ddbFailed", now -> 87);
    roundsUntil(30);
    figures.remove("ddbFailed");

    assertThat(roundsUntil(60)).containsExactly("writes_given_up");
  }

  @Test
  void whatAYoungJobLostBeforeTheFirstRoundCounts() {
    figures.put("ddbFailed", now -> 87);

    assertThat(roundsUntil(30)).containsExactly("writes_given_up");
    assertThat(roundsUntil(700)).isEmpty();
  }

  @Test
  void aCounterThatBeginsAnewAfterARestartStillCounts() {
    figures.put("ddbFailed", now -> 87);
    roundsUntil(900);
    failures = new int[] {910};
    figures.put("ddbFailed", now -> 3);

    assertThat(roundsUntil(930)).containsExactly("writes_given_up");
  }

  @Test
  void aTotalThatDipsAndComesBackHasNotRisen() {
    figures.put("ddbFailed", now -> now > 900 && now % 120 == 0 ? 58 : 87);
    roundsUntil(900);

    for (int end = 930; end < 3000; end += 30) {
      assertThat(roundsUntil(end)).isEmpty();
    }
  }

  @Test
  void neitherARestartOfWeirNorBlindnessEndsAProblem() {
    figures.put("ddbFailed", now -> Math.min(now, 900));
    roundsUntil(900);

    restartWeir();
    assertThat(roundsUntil(1200)).containsExactly("writes_given_up");
    readable = false;
    assertThat(roundsUntil(3000)).containsExactly("writes_given_up");
    assertThat(diagnosis.notChecked()).isEqualTo("No permission.");
    readable = true;
    assertThat(roundsUntil(3700)).isEmpty();
    assertThat(diagnosis).isEqualTo(Diagnosis.CLEAR);
  }

  @Test
  void someBadRowsAreNoProblemButMostAre() {
    figures.put("ddbWritten", now -> Math.min(now, 900) * 10);
    figures.put("ddbUnwritable", now -> now);

    assertThat(roundsUntil(900)).isEmpty();
    assertThat(roundsUntil(1530)).containsExactly("writes_refused");
  }

  @Test
  void aLagThatGrowsUnderItsSawtoothIsFoundAndEndsWhenItFalls() {
    figures.put("sourceRowsPerSecond", now -> 100);
    figures.put(
        "sourceLagRecords", now -> 50.0 * Math.min(now, 2400 - now) + 5000 - 50 * (now % 90));

    assertThat(roundsUntil(570)).isEmpty();
    assertThat(roundsUntil(660)).containsExactly("lag_growing");
    assertThat(roundsUntil(1700)).isEmpty();
  }

  @Test
  void aLagThatOnlyWaversIsNeverAProblem() {
    Random random = new Random(13);
    figures.put("sourceRowsPerSecond", now -> 1000);
    figures.put("sourceLagRecords", now -> 500_000 + random.nextInt(9000));

    for (int end = 30; end < 50_000; end += 30) {
      assertThat(roundsUntil(end)).isEmpty();
    }
  }

  @Test
  void aFullLoadMayFallBehindTheStreamAndTheStreamMayNot() {
    figures.put("ddbLagMillis", now -> now * 1000.0);
    figures.put("ddbSegmentsLeft", now -> now < 2000 ? 4 : 0);

    assertThat(roundsUntil(2400)).isEmpty();
    assertThat(roundsUntil(2700)).containsExactly("lag_growing");
  }

  @Test
  void aWatermarkThatNeverBeganIsStalledUntilItMovesThoughTheRowsStop() {
    figures.put("currentInputWatermark", now -> now < 3000 ? Long.MIN_VALUE : now);
    rowsIntoWindow = now -> Math.min(now, 900);

    assertThat(roundsUntil(570)).isEmpty();
    assertThat(roundsUntil(660)).containsExactly("watermark_stalled");
    assertThat(diagnosis.problems().get(0).message()).contains("arrive at TemporalJoin[2]");
    assertThat(roundsUntil(2970)).containsExactly("watermark_stalled");
    assertThat(roundsUntil(3000)).isEmpty();
  }

  @Test
  void aJoinThatGoesOnWithoutItsIdleInputIsNotStalled() {
    figures.put("currentInputWatermark", now -> 5);
    figures.put(
        "currentOutputWatermark", now -> Readings.START.plusSeconds(now - 2).toEpochMilli());
    rowsIntoWindow = now -> now;

    assertThat(roundsUntil(1500)).isEmpty();
    assertThat(history.latest().metrics().watermarkDelaySeconds()).isEqualTo(2);
  }

  @Test
  void theWatermarkOfAQuietJobMayStandStill() {
    figures.put("currentInputWatermark", now -> 5);
    rowsIntoWindow = now -> now > 1000 ? 7 : 2;

    for (int end = 30; end < 3000; end += 30) {
      assertThat(roundsUntil(end)).isEmpty();
    }
  }

  @Test
  void lateRowsThatAreDroppedAreAProblem() {
    figures.put("leftNumLateRecordsDropped", now -> now > 900 ? 2 : 0);

    assertThat(roundsUntil(900)).isEmpty();
    assertThat(roundsUntil(930)).containsExactly("late_rows_dropped");
  }

  @Test
  void aSourceWithNoContactIsUnreachableAcrossItsRestarts() {
    contact =
        now ->
            now > 300
                ? JobReading.Contact.MADE
                : now % 60 == 0 ? JobReading.Contact.UNKNOWN : JobReading.Contact.AWAITED;

    assertThat(roundsUntil(90)).isEmpty();
    assertThat(roundsUntil(150)).containsExactly("source_unreachable");
    assertThat(roundsUntil(300)).containsExactly("source_unreachable");
    assertThat(roundsUntil(330)).isEmpty();
  }

  @Test
  void theHistoryDoesNotGrow() {
    roundsUntil(100_000);

    assertThat(history.looks()).hasSize(21);
  }
}
