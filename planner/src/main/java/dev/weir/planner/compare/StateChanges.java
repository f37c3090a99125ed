package dev.weir.planner.compare;

import static java.util.stream.Collectors.joining;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.ResolvedTable;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Says in the user's terms what becomes of each stateful operator. */
final class StateChanges {
  private StateChanges() {}

  /**
   * @param unasked what becomes of the state with no consent to a migration that is not exact
   * @param blocker why no state at all can be restored, if that is so
   */
  static List<Plan.Change> of(
      CheckResult.Planned after,
      Succession succession,
      Succession unasked,
      Optional<String> blocker) {
    List<Plan.Change> changes = new ArrayList<>();
    for (PlannedOperator operator : after.operators()) {
      PlannedOperator kept = succession.kept().get(operator);
      String reset = succession.reset().get(operator);
      if (operator.parts().isEmpty()) {
        continue;
      }
      if (reset != null) {
        changes.add(change(operator, Plan.Status.RESET, reset));
      } else if (kept == null || kept.parts().isEmpty()) {
        String start =
            operator.kind() == Kind.SOURCE
                ? "it starts at "
                    + ReplayPlanner.startOf(ResolvedTable.of(after, operator)).startsAt()
                : "it starts empty";
        changes.add(change(operator, Plan.Status.NEW, start));
      } else if (blocker.isPresent()) {
        changes.add(change(operator, Plan.Status.RESET, blocker.get()));
      } else {
        List<String> notes = succession.notesOn(operator);
        boolean exact = unasked.kept().containsKey(operator);
        changes.add(
            notes.isEmpty() && exact
                ? change(operator, Plan.Status.KEPT, whyKept(kept, operator, succession))
                : change(operator, Plan.Status.MIGRATED, whyMigrated(operator, notes, exact))
                    .withExact(exact));
      }
    }
    succession
        .dropped()
        .forEach(
            operator -> changes.add(change(operator, Plan.Status.DROPPED, whyDropped(operator))));
    return changes;
  }

  private static Plan.Change change(PlannedOperator operator, Plan.Status status, String reason) {
    List<String> sinks =
        operator.sinks().stream()
            .filter(PlannedOperator::hasTable)
            .map(sink -> sink.table().name())
            .distinct()
            .sorted()
            .toList();
    return new Plan.Change(operator.title(), status, reason, sinks, operator.id());
  }

  private static String whyKept(
      PlannedOperator before, PlannedOperator after, Succession succession) {
    return switch (after.kind()) {
      case SOURCE -> "it goes on where it stopped";
      case SINK -> "it writes to the same target";
      default ->
          before.history().equals(after.history())
                  || !succession.hasOtherFilters(after)
                      && after.upstream().stream().allMatch(succession.kept()::containsKey)
              ? "what it stores is unchanged"
              : "what it stores is unchanged; a step before it changed, and that applies only to rows from now on";
    };
  }

  private static String whyMigrated(PlannedOperator operator, List<String> notes, boolean exact) {
    if (notes.isEmpty()) {
      return "what it stores is unchanged, but is right only if the step before it is migrated";
    }
    return String.join("; ", notes)
        + (exact
                || operator.facet(Facet.ACCUMULATORS).size() + operator.facet(Facet.STORED).size()
                    < 2
            ? ""
            : "; the rest is exact");
  }

  private static String whyDropped(PlannedOperator operator) {
    return switch (operator.kind()) {
      case SOURCE ->
          "nothing reads "
              + labels(operator, Facet.TABLES)
              + " this way any more, so its position is forgotten";
      case SINK ->
          "an INSERT into "
              + labels(operator, Facet.TARGET)
              + " is gone, and with it whatever it had not committed";
      default -> "the new script has no such step";
    };
  }

  private static String labels(PlannedOperator operator, Facet facet) {
    return operator.facet(facet).stream().map(Term::label).collect(joining(", "));
  }
}
