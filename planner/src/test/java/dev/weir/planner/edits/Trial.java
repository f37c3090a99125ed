package dev.weir.planner.edits;

import static java.util.stream.Collectors.toSet;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.compare.Planner;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.succession.Pairing;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.StateIds;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.flink.core.execution.SavepointFormatType;

/** Holds the verdicts on the edits of one job against the truth. */
final class Trial {
  /** What came of one edit. */
  enum Outcome {
    /** Flink cannot plan or run one of the scripts, or the edit leaves nothing to compare. */
    DISCARDED,
    KEPT,
    MIGRATED,
    MIGRATED_INEXACTLY,
    /** Refused, and wrong or failing with the old state forced on it. */
    REFUSED,
    /** Refused, and right with the old state forced on it, for four sets of data. */
    REFUSED_HARMLESS,
    WRONG
  }

  record Result(GeneratedEdit edit, Outcome outcome, Plan plan, String detail) {}

  /** Gives a plan, from the new script and the old. */
  interface Rules {
    Plan plan(PlanRequest request, CheckResult after, CheckResult before) throws IOException;
  }

  static final Rules PRESENT =
      (request, after, before) -> Planner.plan(request, after, old -> before);

  private static final int MIN_ROWS = 6;

  private final Bench bench;
  private final Rules rules;
  private final CheckResult before;
  private final long seed;
  private final Map<Long, String> savepoints = new HashMap<>();

  Trial(Bench bench, Rules rules, String before, long seed) {
    this.bench = bench;
    this.rules = rules;
    this.before = Bench.check(before);
    this.seed = seed;
  }

  /** Whether the old script runs, and gives enough for an edit to show in. */
  boolean isWorthEditing() throws Exception {
    try {
      return before.errors().isEmpty()
          && !isDull(comparable(before, Set.of()), bench.reference(before, new Feed(seed)));
    } catch (Bench.Failure e) {
      return false;
    }
  }

  private static boolean isDull(List<PlannedOperator> sinks, Run run) {
    return sinks.stream()
        .allMatch(
            sink ->
                run.outputOf(sink.table().name(), 1).stream()
                        .map(Run.Output::values)
                        .distinct()
                        .count()
                    < MIN_ROWS);
  }

  Result judge(GeneratedEdit edit) throws Exception {
    CheckResult after = before.errors().isEmpty() ? Bench.check(edit.after()) : before;
    if (!after.errors().isEmpty()) {
      return new Result(edit, Outcome.DISCARDED, null, after.errors().get(0).message());
    }
    Plan plan = rules.plan(PlanRequest.of(edit.after(), edit.before()), after, before);
    List<PlannedOperator> sinks = comparable(after, plan);
    if (rules != PRESENT && plan.verdict() != Plan.Verdict.COMPATIBLE) {
      return new Result(edit, Outcome.REFUSED, plan, "another build's refusals are not run");
    }
    if (sinks.isEmpty()) {
      return new Result(
          edit, Outcome.DISCARDED, plan, "a new operator starts empty before each sink");
    }
    CheckResult reference =
        edit.reference().equals(edit.after()) ? after : Bench.check(edit.reference());
    Feed feed = new Feed(seed);
    Run truth;
    try {
      savepoint(feed);
      truth = reference.errors().isEmpty() ? bench.reference(reference, feed) : new Run(feed);
    } catch (Bench.Failure e) {
      return new Result(edit, Outcome.DISCARDED, plan, e.getMessage());
    }
    if (isDull(sinks, truth)) {
      return new Result(edit, Outcome.DISCARDED, plan, "too little comes out");
    }
    if (plan.verdict() == Plan.Verdict.COMPATIBLE) {
      String wrong = difference(deployed(edit, after, plan.pins()), sinks, truth, null);
      boolean migrates =
          plan.state().stream().anyMatch(change -> change.status() == Plan.Status.MIGRATED);
      return confirmed(
          new Result(
              edit,
              !wrong.isEmpty() ? Outcome.WRONG : migrates ? Outcome.MIGRATED : Outcome.KEPT,
              plan,
              wrong),
          reference,
          sinks,
          truth);
    }
    if (plan.migration() != null && plan.migration().verdict() == Plan.Verdict.COMPATIBLE) {
      return confirmed(judgeInexact(edit, after, plan, sinks, truth), reference, sinks, truth);
    }
    CheckResult forced = deployed(edit, after, forcingPins(after));
    boolean harmless = difference(forced, sinks, truth, null).isEmpty();
    for (int other = 1; harmless && other < 4; other++) {
      harmless =
          difference(
                  forced,
                  sinks,
                  bench.reference(reference, new Feed(seed + other * 1_000_000L)),
                  null)
              .isEmpty();
    }
    return new Result(
        edit, harmless ? Outcome.REFUSED_HARMLESS : Outcome.REFUSED, plan, plan.summary());
  }

  /**
   * What is added counts from the deploy, as if its source columns had been NULL until then. Where
   * the old script reads those columns too, no such reference exists, and only the other columns
   * are compared.
   */
  private Result judgeInexact(
      GeneratedEdit edit, CheckResult after, Plan plan, List<PlannedOperator> sinks, Run truth)
      throws Exception {
    CheckResult deployed = deployed(edit, after, plan.migration().pins());
    Equivalence equivalence = new Equivalence(Map.of());
    Map<PlannedOperator, List<String>> unchanged = new HashMap<>();
    for (PlannedOperator sink : sinks) {
      List<String> old = equivalence.keysOf(namesake(sink).orElseThrow().inputs().get(0).columns());
      List<String> keys = equivalence.keysOf(sink.inputs().get(0).columns());
      unchanged.put(
          sink,
          IntStream.range(0, keys.size())
              .filter(at -> old.contains(keys.get(at)))
              .mapToObj(sink.node().names::get)
              .toList());
    }
    Map<String, Set<String>> fresh = columnsRead(after);
    columnsRead(before)
        .forEach((table, columns) -> fresh.getOrDefault(table, new HashSet<>()).removeAll(columns));
    // Only what is computed from x is added by this edit.
    boolean whole =
        edit.decision().endsWith("shows x")
            && fresh.values().stream().anyMatch(Set.of("x")::equals)
            && fresh.values().stream().allMatch(Set.of("x")::containsAll)
            && !edit.after().matches("(?s).*COUNT\\(\\*\\)[^,]* AS x.*")
            && columnsRead(before).values().stream().noneMatch(columns -> columns.contains("x"));
    String wrong =
        whole
            ? difference(deployed, sinks, bench.reference(after, truth.feed.hiding(fresh)), null)
            : difference(deployed, sinks, truth, unchanged);
    return new Result(
        edit,
        wrong.isEmpty() ? Outcome.MIGRATED_INEXACTLY : Outcome.WRONG,
        plan,
        wrong.isEmpty() && whole ? "whole" : wrong);
  }

  /** A job whose own runs differ proves nothing. */
  private Result confirmed(
      Result result, CheckResult reference, List<PlannedOperator> sinks, Run truth)
      throws Exception {
    for (int again = 0; result.outcome() == Outcome.WRONG && again < 4; again++) {
      Run other = bench.job(reference, truth.feed).finish();
      if (sinks.stream()
          .anyMatch(
              sink ->
                  !SinkEffect.of(sink, truth, truth, sink.node().names)
                      .equals(SinkEffect.of(sink, truth, other, sink.node().names)))) {
        return new Result(
            result.edit(), Outcome.DISCARDED, result.plan(), "its result differs from run to run");
      }
    }
    return result;
  }

  /**
   * Restores the old job's savepoint and runs the second half. Empty if the sinks end as the
   * truth's do.
   */
  private String difference(
      CheckResult script,
      List<PlannedOperator> sinks,
      Run truth,
      Map<PlannedOperator, List<String>> columns)
      throws Exception {
    if (!script.errors().isEmpty()) {
      return script.errors().toString();
    }
    Run run;
    try {
      Feed feed = truth.feed.hiding(Map.of());
      run = bench.job(script, feed).from(savepoint(feed), false).finish();
    } catch (Bench.Failure e) {
      return e.getMessage();
    }
    for (PlannedOperator sink : sinks) {
      List<String> compared = columns == null ? sink.node().names : columns.get(sink);
      Map<String, Integer> expected = SinkEffect.of(sink, truth, truth, compared);
      Map<String, Integer> actual = SinkEffect.of(sink, truth, run, compared);
      if (!expected.equals(actual)) {
        return sink.title()
            + " lacks "
            + only(expected, actual)
            + " and has "
            + only(actual, expected);
      }
    }
    return "";
  }

  private static List<Map.Entry<String, Integer>> only(
      Map<String, Integer> these, Map<String, Integer> others) {
    return these.entrySet().stream()
        .filter(row -> !others.entrySet().contains(row))
        .limit(3)
        .toList();
  }

  private String savepoint(Feed feed) throws Exception {
    if (!savepoints.containsKey(feed.seed())) {
      savepoints.put(feed.seed(), bench.job(before, feed).save(SavepointFormatType.CANONICAL));
    }
    return savepoints.get(feed.seed());
  }

  /**
   * Those that the old job had too, and before which no operator starts empty with the plan's
   * leave.
   */
  private List<PlannedOperator> comparable(CheckResult after, Plan plan) {
    Set<String> fresh =
        plan.state().stream()
            .filter(change -> change.status() == Plan.Status.NEW && plan.migrating().losesNothing())
            .flatMap(change -> change.sinks().stream())
            .collect(toSet());
    return comparable(after, fresh);
  }

  private List<PlannedOperator> comparable(CheckResult after, Set<String> fresh) {
    return after.planned().operators().stream()
        .filter(
            sink ->
                sink.kind() == Kind.SINK
                    && namesake(sink).isPresent()
                    && !fresh.contains(sink.table().name()))
        .toList();
  }

  private Optional<PlannedOperator> namesake(PlannedOperator sink) {
    return before.planned().operators().stream()
        .filter(old -> old.title().equals(sink.title()))
        .findFirst();
  }

  private static Map<String, Set<String>> columnsRead(CheckResult script) {
    Map<String, Set<String>> columns = new HashMap<>();
    script.planned().operators().stream()
        .filter(operator -> operator.kind() == Kind.SOURCE)
        .forEach(
            source ->
                columns
                    .computeIfAbsent(source.table().name(), unused -> new HashSet<>())
                    .addAll(source.node().names));
    return columns;
  }

  private static CheckResult deployed(GeneratedEdit edit, CheckResult after, String pins) {
    return pins == null ? after : Bench.check(StateIds.append(edit.after(), pins));
  }

  /** Pins that give each operator its predecessor's state as it is. */
  private String forcingPins(CheckResult after) {
    Pairing pairing = new Pairing(before.planned().operators(), after.planned().operators());
    Map<String, String> pins = new HashMap<>();
    for (PlannedOperator operator : after.planned().operators()) {
      pairing
          .predecessorOf(operator)
          .ifPresent(
              old ->
                  operator
                      .parts()
                      .keySet()
                      .forEach(part -> pins.put(part, part.replace(operator.id(), old.id()))));
    }
    pins.entrySet().removeIf(pin -> pin.getKey().equals(pin.getValue()));
    return pins.isEmpty() ? null : StateIds.statement(pins);
  }
}
