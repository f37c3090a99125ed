package dev.weir.planner.edits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.compare.Planner;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.StateIds;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.types.RowKind;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Holds migrations against the truth, on real savepoints. With {@code -Dweir.migrations=all} each
 * case runs, with mini-batches and without. A pattern there chooses cases by name. Else each fifth
 * runs, in turn with them and without.
 */
class MigrationTest {
  private static final String CHOSEN = System.getProperty("weir.migrations", "");
  private static final Feed FEED = new Feed(7);
  private static final String SUMS = sums("SUM(a), SUM(b), COUNT(DISTINCT g)");
  private static final String SWAPPED = sums("SUM(b), SUM(a), COUNT(DISTINCT g)");

  private static Bench bench;

  @BeforeAll
  static void start() throws Exception {
    bench = new Bench("migrations");
  }

  @AfterAll
  static void stop() throws Exception {
    bench.close();
  }

  private static String sums(String calls) {
    return MigrationCase.TABLES
        + "INSERT INTO changes SELECT k, "
        + calls
        + " FROM clicks GROUP BY k";
  }

  static Stream<MigrationCase> cases() {
    List<MigrationCase> all = MigrationCase.all();
    return !CHOSEN.isEmpty()
        ? all.stream()
            .flatMap(each -> Stream.of(each, each.withMiniBatches()))
            .filter(each -> CHOSEN.equals("all") || each.toString().matches(CHOSEN))
        : IntStream.range(0, all.size())
            .filter(at -> at % 5 == 0)
            .mapToObj(at -> at % 2 == 0 ? all.get(at) : all.get(at).withMiniBatches());
  }

  @Execution(ExecutionMode.CONCURRENT)
  @ParameterizedTest(name = "{0}")
  @MethodSource("cases")
  void aMigrationGivesWhatThePlanSays(MigrationCase edit) throws Exception {
    CheckResult before = Bench.check(edit.before());
    CheckResult after = Bench.check(edit.after());
    Plan plan = Planner.plan(PlanRequest.of(edit.after(), edit.before()), after, old -> before);

    String outcome =
        plan.verdict() == Plan.Verdict.COMPATIBLE
            ? "exact"
            : plan.migrating().losesNothing() ? "inexact" : "reset";
    assertThat(outcome)
        .as(plan.summary() + plan.errors() + before.errors())
        .isEqualTo(edit.outcome());
    if (outcome.equals("reset")) {
      assertThat(plan.state()).anyMatch(change -> change.status() == Plan.Status.RESET);
      return;
    }
    assertThat(plan.state())
        .as(plan.summary())
        .anyMatch(
            change ->
                change.status() == Plan.Status.MIGRATED
                    && change.exact() == outcome.equals("exact"));
    Run run =
        bench
            .job(Bench.check(deployed(edit.after(), plan)), FEED)
            .from(save(before), false)
            .finish();
    assertRight(run, edit.reference().equals(edit.after()) ? after : Bench.check(edit.reference()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCrashBeforeOrAfterTheFirstCheckpointConvertsTheStateOnce(boolean checkpoint)
      throws Exception {
    CheckResult script =
        Bench.check(
            deployed(SWAPPED, SUMS),
            1,
            Map.of(
                "restart-strategy.type",
                "fixed-delay",
                "restart-strategy.fixed-delay.delay",
                "0 ms",
                "execution.checkpointing.incremental",
                "true"));
    Bench.Job job = bench.job(script, FEED).from(save(Bench.check(SUMS)), false);
    job.run().crashes.set(1);

    assertRight(job.finish(checkpoint), Bench.check(SWAPPED));
    assertThat(job.run().crashes).hasValue(0);
  }

  @ParameterizedTest
  @CsvSource({
    "1, 3, rocksdb, CANONICAL",
    "3, 2, rocksdb, NATIVE",
    "2, 1, hashmap, CANONICAL",
    "2, 3, hashmap, NATIVE"
  })
  void itRescalesOnEachBackendAndFromEachKindOfSnapshot(
      int from, int to, String backend, SavepointFormatType format) throws Exception {
    String job =
        MigrationCase.TABLES
            + """
        INSERT INTO changes SELECT k || CAST(window_end AS STRING), %s
        FROM TABLE(HOP(TABLE clicks, DESCRIPTOR(t1), INTERVAL '10' SECOND, INTERVAL '30' SECOND)) GROUP BY k, window_start, window_end""";
    String before = job.formatted("SUM(a), COUNT(DISTINCT g), SUM(b)");
    String after = job.formatted("SUM(b), SUM(a), COUNT(DISTINCT g)");
    Map<String, String> settings = Map.of("state.backend.type", backend);
    String snapshot = bench.job(Bench.check(before, from, settings), FEED).save(format);

    assertRight(
        bench
            .job(Bench.check(deployed(after, before), to, settings), FEED)
            .from(snapshot, false)
            .finish(),
        Bench.check(after));
  }

  @Test
  void editsFollowEachOtherWithNoRowBetweenThemAndCanBeUndone() throws Exception {
    String running = SUMS;
    String snapshot = save(Bench.check(running));
    for (String next :
        List.of(SWAPPED, "SET 'table.exec.state.ttl' = '1 h';" + SWAPPED, SWAPPED, SWAPPED, SUMS)) {
      running = deployed(next, running);
      snapshot =
          bench
              .job(Bench.check(running), FEED)
              .from(snapshot, false)
              .save(SavepointFormatType.CANONICAL);
    }

    assertRight(
        bench.job(Bench.check(running), FEED).from(snapshot, false).finish(), Bench.check(SUMS));
  }

  @Test
  void theOldScriptStillRestoresItsOwnSnapshotAndRefusesTheMigratedOne() throws Exception {
    CheckResult old = Bench.check(SUMS);
    String before = save(old);
    String migrated =
        bench
            .job(Bench.check(deployed(SWAPPED, SUMS)), FEED)
            .from(before, false)
            .save(SavepointFormatType.CANONICAL);

    assertRight(bench.job(old, FEED).from(before, false).finish(), old);
    assertThatThrownBy(() -> bench.job(old, FEED).from(migrated, false).finish())
        .hasMessageContaining("Cannot map checkpoint/savepoint state");
  }

  @Test
  void aJobThatStartsEmptyWithAMigrationInItsScriptKeepsItsOwnState() throws Exception {
    CheckResult script = Bench.check(deployed(SWAPPED, SUMS));

    assertRight(bench.job(script, FEED).from(save(script), false).finish(), Bench.check(SWAPPED));
  }

  @Test
  void whatHasExpiredDoesNotComeBackWhenTheTtlIsRemoved() throws Exception {
    String expiring = "SET 'table.exec.state.ttl' = '1 h';" + SUMS;
    String snapshot = save(Bench.check(expiring));
    // The same as an hour's wait.
    String anHourLater = deployed(SUMS, expiring).replace("ttl=3600000", "ttl=1");

    Run run = bench.job(Bench.check(anHourLater), FEED).from(snapshot, false).finish();

    assertThat(
            run.outputOf("changes", 1).stream().filter(change -> change.kind() == RowKind.INSERT))
        .hasSize(4);
  }

  @Test
  void nothingIsDerivedFromAnAggregateThatBeganLater() {
    String counted = deployed(sums("SUM(a), COUNT(a), 0"), sums("SUM(a), 0, 0"));
    String reordered = deployed(sums("COUNT(a), SUM(a), 0"), counted);
    String redeployed = deployed(sums("COUNT(a), SUM(a), 1"), reordered);

    Plan plan = Planner.plan(PlanRequest.of(sums("COUNT(a), SUM(a), AVG(a)"), redeployed));

    assertThat(plan.verdict()).isEqualTo(Plan.Verdict.INCOMPATIBLE);
    assertThat(plan.summary()).contains("from SUM(a) and from COUNT(a), which has seen fewer rows");
    assertThat(
            Planner.plan(PlanRequest.of(sums("AVG(a), 0, 0"), redeployed))
                .migrating()
                .losesNothing())
        .isFalse();
  }

  private static String save(CheckResult script) throws Exception {
    return bench.job(script, FEED).save(SavepointFormatType.CANONICAL);
  }

  private static String deployed(String script, String running) {
    return deployed(script, Planner.plan(PlanRequest.of(script, running)));
  }

  private static String deployed(String script, Plan plan) {
    Plan migrating = plan.migrating();
    assertThat(migrating.verdict())
        .as(plan.summary() + plan.errors())
        .isEqualTo(Plan.Verdict.COMPATIBLE);
    return migrating.pins() == null ? script : StateIds.append(script, migrating.pins());
  }

  private static void assertRight(Run run, CheckResult reference) throws Exception {
    Run truth = bench.reference(reference, FEED);
    PlannedOperator sink =
        reference.planned().operators().stream()
            .filter(operator -> operator.kind() == Kind.SINK)
            .findFirst()
            .orElseThrow();
    assertThat(truth.outputOf(sink.table().name(), 1)).isNotEmpty();
    assertThat(SinkEffect.of(sink, truth, run, sink.node().names))
        .isEqualTo(SinkEffect.of(sink, truth, truth, sink.node().names));
  }
}
