package dev.weir.planner.compare;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.migration.Migrations;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import dev.weir.sql.StateIds;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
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

  /** What is found of the state, beside the findings on the script. */
  private List<Finding> onState = List.of();

  /** What a deploy with migrate=true would do, if that is something else. */
  private @Nullable Comparison offered;

  private CheckResult.@Nullable Planned earlier;
  private final Set<Lake.Address> glueTables = new LinkedHashSet<>();

  private Planner(PlanRequest request) {
    this.request = request;
  }

  public static Plan plan(PlanRequest request) {
    CheckResult checked = Checker.check(request.to(), request.lake());
    return plan(
        request,
        checked,
        from -> from.equals(request.to()) ? checked : Checker.checkEarlier(from, request.lake()));
  }

  /** For a caller that has checked the new script already, and may have checked the old one. */
  public static Plan plan(
      PlanRequest request,
      CheckResult checked,
      Function<PlanRequest.Script, CheckResult> checkOld) {
    return new Planner(request).plan(checked, checkOld);
  }

  private Plan plan(CheckResult checked, Function<PlanRequest.Script, CheckResult> checkOld) {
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
        Succession none = Comparison.succession(List.of(), Migrations.NONE, after, false);
        changes = StateChanges.of(after, none, none, blocker);
      }
      return finish(Plan.Verdict.NEW);
    } else if (after != null) {
      CheckResult old = checkOld.apply(from);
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
    Comparison unasked = new Comparison(before, after, request, unshare, false);
    Comparison chosen = unasked;
    Comparison best =
        unasked.succession.reset().isEmpty() || unasked.blocker.isPresent()
            ? unasked
            : new Comparison(before, after, request, unshare, true);
    if (best.succession.reset().size() == unasked.succession.reset().size()) {
      best = unasked;
    } else if (best.pins == null) {
      // To put such a migration into the script is to consent to it.
      chosen = best;
    } else {
      offered = best;
    }
    blocker = chosen.blocker;
    doubts.addAll(chosen.doubts);
    onState = chosen.findings;
    pins = chosen.pins;
    changes = StateChanges.of(after, best.succession, unasked.succession, blocker);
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
    List<Plan.Change> consented =
        changes.stream()
            .map(change -> change.needsConsent() ? change.withExact(true) : change)
            .toList();
    Plan.Offer offer = null;
    Advice advice = new Advice(ofState, consented, doubts, unsafe, blocker);
    if (offered != null) {
      Advice migrating =
          new Advice(
              Advice.verdict(consented, offered.doubts),
              consented,
              offered.doubts,
              unsafe,
              blocker);
      offer =
          new Plan.Offer(
              migrating.verdict(),
              migrating.summary(),
              migrating.recommendation(),
              offered.doubts,
              findingsWith(offered.findings),
              requireNonNull(offered.pins));
      advice = new Advice(Plan.Verdict.INCOMPATIBLE, changes, offered.doubts, unsafe, blocker);
    }
    Plan.Verdict verdict = advice.verdict();
    boolean mayStartEmpty = verdict == Plan.Verdict.INCOMPATIBLE || verdict == Plan.Verdict.UNKNOWN;
    return new Plan(
        true,
        verdict,
        advice.summary(),
        advice.recommendation(),
        doubts,
        changes,
        tableChanges,
        List.copyOf(glueTables),
        findingsWith(onState),
        mayStartEmpty && planned != null ? ReplayPlanner.of(planned) : null,
        pins,
        offer,
        request.from() == null ? "" : PlanRenderer.diff(request.from().sql(), request.to().sql()),
        PlanRenderer.graph(planned == null ? List.of() : planned.operators(), changes),
        planned == null
            ? null
            : planned.operators().stream()
                .flatMap(operator -> operator.sources().stream())
                .allMatch(PlannedOperator::isBounded));
  }

  private List<Finding> findingsWith(List<Finding> more) {
    return Stream.concat(findings.stream(), more.stream())
        .sorted(
            Comparator.comparing(finding -> requireNonNullElse(finding.line(), Integer.MAX_VALUE)))
        .distinct()
        .toList();
  }
}
