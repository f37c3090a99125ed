package dev.weir.planner.compare;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.Kind;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import dev.weir.sql.StateIds;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Checks a script, and compares it with the one before. */
public final class Planner {
  private final PlanRequest request;
  private final List<Finding> findings = new ArrayList<>();
  private final List<String> doubts = new ArrayList<>();
  private CheckResult.@Nullable Planned planned;
  private List<Plan.Change> changes = List.of();
  private Optional<String> blocker = Optional.empty();
  private @Nullable String pins;
  private CheckResult.@Nullable Planned earlier;
  private final Set<Lake.Address> glueTables = new LinkedHashSet<>();

  private Planner(PlanRequest request) {
    this.request = request;
  }

  public static Plan plan(PlanRequest request) {
    return new Planner(request).plan();
  }

  private Plan plan() {
    CheckResult checked = Checker.check(request.to(), request.lake());
    glueTables.addAll(checked.glueTables());
    findings.addAll(checked.findings());
    if (!checked.errors().isEmpty()) {
      return Plan.invalid(findings, checked.glueTables());
    }
    CheckResult.Planned after = checked.planned();
    PlanRequest.Script from = request.from();
    planned = after;
    if (request.doubt() != null) {
      doubts.add(request.doubt());
    } else if (from == null) {
      if (after != null) {
        changes =
            StateChanges.of(after, new OperatorMatching(List.of(), after.operators()), blocker);
      }
      return finish(Plan.Verdict.NEW);
    } else if (after != null) {
      CheckResult old =
          from.equals(request.to()) ? checked : Checker.checkEarlier(from, request.lake());
      glueTables.addAll(old.glueTables());
      earlier = old.planned();
      if (old.planned() != null) {
        compare(old.planned(), after);
      } else {
        doubts.add(
            "The old script cannot be planned: "
                + (old.errors().isEmpty() ? old.blindSpot() : old.errors().get(0)));
        keepIdsOf(from);
      }
    } else {
      if (!from.sql().equals(request.to().sql())) {
        doubts.add("The new script cannot be planned offline: " + checked.blindSpot());
      }
      keepIdsOf(from);
    }
    return finish(Advice.verdict(changes, doubts));
  }

  /** Whatever ids the old job had, an unchanged part can only find its state under the same. */
  private void keepIdsOf(PlanRequest.Script from) {
    pins = from.addendum().isEmpty() ? null : from.addendum().strip().substring(1);
  }

  private void compare(CheckResult.Planned before, CheckResult.Planned written) {
    boolean unshare = hasCopies(before) && written.script().ids().sharesSteps();
    CheckResult.Planned after = unshare ? unshared(request.to()) : written;
    planned = after;
    OperatorMatching matching = new OperatorMatching(before.operators(), after.operators());
    RestoreRisks open = new RestoreRisks(before, after, matching);
    doubts.addAll(open.all());
    TableHistory history = new TableHistory(after, matching, request);
    doubts.addAll(history.doubts());
    findings.addAll(history.findings());
    blocker = open.blocker(request.to().parallelism());
    changes = StateChanges.of(after, matching, blocker);
    Pins needed = new Pins(before.operators(), after, matching);
    if (!needed.areInPlace() && after.script().ids().areFlinks()) {
      doubts.add(
          "The script leaves its ids to Flink, and they do not lead to the old state. Remove SET '"
              + StateIds.IDS
              + "'.");
    } else if (unshare || !needed.areInPlace()) {
      pins = needed.statement();
    }
    if (before.script().ids().areFlinks()
        && !(matching.dropped().isEmpty() && matching.reset().isEmpty())) {
      findings.add(
          Finding.warning(
              "ids_not_proven",
              null,
              "The old ids are Flink's own, worked out from the script. With allowNonRestoredState, a wrong one would lose its state in silence. Deploy the old revision once more first: that restore proves them."));
    }
    warnOfLateJoiners(after, matching);
    findings.addAll(ShortenedTtls.of(after, matching));
    findings.addAll(StartPositions.ignoredEdits(before, after, matching));
  }

  private void warnOfLateJoiners(CheckResult.Planned after, OperatorMatching matching) {
    for (PlannedOperator operator : after.operators()) {
      boolean joinsLate =
          !matching.kept().containsKey(operator)
              && !operator.parts().isEmpty()
              && operator.kind() != Kind.SINK
              && operator.upstream().stream()
                  .anyMatch(
                      feeder ->
                          matching.kept().containsKey(feeder)
                              && operator.facet(Facet.UPDATES).contains(feeder.meaning()));
      if (joinsLate) {
        findings.add(
            Finding.warning(
                "starts_amid_updates",
                after.placeOf(operator),
                "after a restore, "
                    + operator.title()
                    + " starts empty behind a step that keeps its state. It will be told to take back rows that it never saw, so its results are right only after an empty start."));
      }
    }
  }

  /** To share a step now would leave the state of its other copies unclaimed. */
  private static boolean hasCopies(CheckResult.Planned planned) {
    List<Term> meanings =
        planned.operators().stream()
            .filter(operator -> !operator.hasTable() && !operator.parts().isEmpty())
            .map(PlannedOperator::meaning)
            .toList();
    return !planned.script().ids().sharesSteps() && Set.copyOf(meanings).size() < meanings.size();
  }

  private CheckResult.Planned unshared(PlanRequest.Script script) {
    String addendum = StateIds.append(script.addendum(), StateIds.statement(StateIds.UNSHARED));
    return requireNonNull(
        Checker.check(
                new PlanRequest.Script(
                    script.sql(), addendum, script.properties(), script.parallelism()),
                request.lake())
            .planned());
  }

  private Plan finish(Plan.Verdict ofState) {
    List<Plan.TableChange> tableChanges = List.of();
    if (planned != null) {
      TableChanges tables = new TableChanges(earlier, planned, request);
      tableChanges = tables.all();
      findings.addAll(tables.findings());
    }
    List<Plan.TableChange> unsafe = tableChanges.stream().filter(change -> !change.safe()).toList();
    Plan.Verdict verdict = unsafe.isEmpty() ? ofState : Plan.Verdict.INCOMPATIBLE;
    Plan.Recommendation forState = Advice.recommendation(ofState, changes, blocker);
    boolean mayStartEmpty = verdict == Plan.Verdict.INCOMPATIBLE || verdict == Plan.Verdict.UNKNOWN;
    findings.sort(
        Comparator.comparing(finding -> requireNonNullElse(finding.line(), Integer.MAX_VALUE)));
    return new Plan(
        true,
        verdict,
        Advice.summary(ofState, changes, doubts, unsafe),
        unsafe.isEmpty() ? forState : Advice.forTables(unsafe, ofState, forState),
        doubts,
        changes,
        tableChanges,
        List.copyOf(glueTables),
        findings.stream().distinct().toList(),
        mayStartEmpty && planned != null ? ReplayPlanner.of(planned) : null,
        pins,
        request.from() == null ? "" : PlanRenderer.diff(request.from().sql(), request.to().sql()),
        PlanRenderer.graph(planned == null ? List.of() : planned.operators(), changes),
        planned == null
            ? null
            : planned.operators().stream()
                .flatMap(operator -> operator.sources().stream())
                .allMatch(PlannedOperator::isBounded));
  }
}
