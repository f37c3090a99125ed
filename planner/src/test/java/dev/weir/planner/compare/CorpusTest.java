package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.succession.Pairing;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.StateIds;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Holds each verdict against the truth. The old script runs on half the data and stops with a
 * savepoint. The new one restores that and runs on the rest. It is right if its sinks then get what
 * they get when the new script has run on the first half too.
 *
 * <p>With {@code -Dweir.corpus=all} it runs every edit, also on Flink's own ids, and writes a table
 * of them to target/corpus.md.
 */
class CorpusTest {
  private static final String CHOSEN = System.getProperty("weir.corpus", "");
  private static final boolean ALL = CHOSEN.equals("all");
  private static final String FLINKS_IDS = StateIds.append("", "SET 'weir.state.ids' = 'flink';");
  private static final List<String> TABLE = new ArrayList<>();

  private static Rig rig;
  private static List<Edit> edits;

  private enum Outcome {
    RIGHT,
    WRONG,
    FAILS
  }

  @BeforeAll
  static void runEveryScriptOnTheFirstHalf() throws Exception {
    edits =
        Edit.all().stream()
            .filter(
                edit ->
                    ALL
                        || (CHOSEN.isEmpty()
                            ? edit.sample()
                            : edit.toString().matches(".*(" + CHOSEN + ").*")))
            .toList();
    rig = new Rig();
    for (Edit edit : edits) {
      rig.save(edit.before());
      rig.save(edit.before() + FLINKS_IDS);
      rig.save(edit.after());
    }
    rig.feedSecondHalf();
  }

  @AfterAll
  static void writeTheTable() throws Exception {
    rig.close();
    Files.write(Path.of("target/corpus.md"), TABLE);
  }

  @TestFactory
  Stream<DynamicTest> eachVerdictIsTrue() {
    return edits.stream().map(edit -> dynamicTest(edit.toString(), () -> check(edit)));
  }

  @TestFactory
  Stream<DynamicTest> aSavepointOfTheFirstReleaseIsKeptWhole() {
    // The Iceberg table that the recorded job wrote is gone, so its history cannot be asked.
    String settled =
        "ALTER TABLE lake.db.archive SET ('weir.restore.skip-unknown-commits' = 'true');\n";
    return unchanged()
        .map(
            edit ->
                dynamicTest(
                    edit.job(),
                    () ->
                        assertThat(
                                new Trial(edit)
                                    .of(
                                        edit.after().replaceFirst("INSERT INTO ", settled + "$0"),
                                        rig.ofTheFirstRelease(edit.job())))
                            .as(edit.job())
                            .isEqualTo(Outcome.RIGHT)));
  }

  private static Stream<Edit> unchanged() {
    return edits.stream()
        .map(
            edit ->
                new Edit(
                    edit.job(),
                    "unchanged",
                    edit.before(),
                    edit.before(),
                    1,
                    List.of(),
                    Plan.Verdict.COMPATIBLE,
                    true))
        .distinct();
  }

  @TestFactory
  Stream<DynamicTest> aSnapshotWithFlinksOwnIdsIsKeptWhole() {
    return unchanged()
        .map(
            edit ->
                dynamicTest(
                    edit.job(),
                    () -> {
                      String sql = rig.script(edit.before());
                      Plan plan =
                          Planner.plan(
                              new PlanRequest(
                                  PlanRequest.Script.of(sql),
                                  new PlanRequest.Script(sql, FLINKS_IDS, Map.of(), 1),
                                  null));
                      assertThat(plan.verdict())
                          .as(edit + ": " + plan.summary())
                          .isEqualTo(Plan.Verdict.COMPATIBLE);
                      assertThat(
                              new Trial(edit)
                                  .of(
                                      StateIds.append(edit.after(), plan.pins()),
                                      rig.strictly(edit.before() + FLINKS_IDS)))
                          .as(edit.toString())
                          .isEqualTo(Outcome.RIGHT);
                    }));
  }

  private static void check(Edit edit) throws Exception {
    PlanRequest.Script after =
        new PlanRequest.Script(rig.script(edit.after()), "", Map.of(), edit.parallelism());
    Plan plan =
        Planner.plan(
            new PlanRequest(after, PlanRequest.Script.of(rig.script(edit.before())), null));
    assertThat(plan.verdict())
        .as(edit + ": " + plan.summary() + plan.errors())
        .isEqualTo(edit.verdict());

    Trial trial = new Trial(edit);
    String deployed =
        plan.pins() == null ? edit.after() : StateIds.append(edit.after(), plan.pins());
    Outcome restored = trial.of(deployed, rig.strictly(edit.before()));
    assertThat(restored)
        .as(edit + ", restored")
        .isEqualTo(plan.losses().isEmpty() ? Outcome.RIGHT : Outcome.FAILS);
    String truth = "right";
    if (plan.verdict() == Plan.Verdict.DROPS_STATE) {
      assertThat(trial.of(deployed, rig.leniently(edit.before())))
          .as(edit + ", dropping state")
          .isEqualTo(Outcome.RIGHT);
      truth = "the rest is right";
    } else if (plan.verdict() == Plan.Verdict.INCOMPATIBLE) {
      Outcome forced =
          trial.of(StateIds.append(edit.after(), forcingPins(edit)), rig.leniently(edit.before()));
      assertThat(forced).as(edit + ", with the old state forced on it").isNotEqualTo(Outcome.RIGHT);
      truth = words(forced);
      if (plan.migration() != null) {
        assertThat(
                trial.of(
                    StateIds.append(edit.after(), plan.migration().pins()),
                    rig.strictly(edit.before())))
            .as(edit + ", migrated")
            .matches(outcome -> (outcome != Outcome.FAILS) == plan.migrating().losses().isEmpty());
      }
      if (plan.recommendation().advice().contains("allowNonRestoredState")) {
        assertThat(trial.of(deployed, rig.leniently(edit.before())))
            .as(edit + ", reset alone")
            .isNotEqualTo(Outcome.FAILS);
      }
    }
    if (ALL) {
      Outcome stock = trial.of(edit.after() + FLINKS_IDS, rig.strictly(edit.before() + FLINKS_IDS));
      TABLE.add(
          "| %s | %s | %s | %s | %s |"
              .formatted(edit.job(), edit.name(), words(stock), plan.verdict(), truth));
    }
  }

  private static String words(Outcome outcome) {
    return outcome == Outcome.WRONG ? "**wrong**" : outcome.name().toLowerCase(Locale.ROOT);
  }

  /** Pins that give each reset operator its predecessor's state, as if the edit were harmless. */
  private static String forcingPins(Edit edit) {
    List<PlannedOperator> after = operatorsOf(edit.after());
    Pairing pairing = new Pairing(operatorsOf(edit.before()), after);
    Map<String, String> pins = new HashMap<>();
    for (PlannedOperator operator : after) {
      pairing
          .predecessorOf(operator)
          .ifPresent(
              old ->
                  operator
                      .parts()
                      .keySet()
                      .forEach(part -> pins.put(part, part.replace(operator.id(), old.id()))));
    }
    return StateIds.statement(pins);
  }

  private static List<PlannedOperator> operatorsOf(String template) {
    return Checker.check(PlanRequest.Script.of(rig.script(template))).planned().operators();
  }

  /**
   * Judges restores of one edit, by the sinks that were there before it and those that it names.
   */
  private static final class Trial {
    private final Edit edit;
    private final Map<String, Map<String, Object>> expected;

    Trial(Edit edit) throws Exception {
      this.edit = edit;
      expected = rig.resume(edit.after(), 1, rig.strictly(edit.after())).orElseThrow();
      expected
          .keySet()
          .removeIf(
              sink ->
                  !edit.also().contains(sink)
                      && !edit.before().matches("(?s).*INSERT INTO (lake\\.db\\.)?" + sink + ".*"));
      assertThat(expected.values())
          .as(edit + " writes something")
          .anyMatch(rows -> !rows.isEmpty());
    }

    Outcome of(String script, SavepointRestoreSettings restore) throws Exception {
      return rig.resume(script, edit.parallelism(), restore)
          .map(
              effects ->
                  effects.entrySet().containsAll(expected.entrySet())
                      ? Outcome.RIGHT
                      : Outcome.WRONG)
          .orElse(Outcome.FAILS);
    }
  }
}
