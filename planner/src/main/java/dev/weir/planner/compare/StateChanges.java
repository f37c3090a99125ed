package dev.weir.planner.compare;

import static java.util.stream.Collectors.joining;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.ResolvedTable;
import dev.weir.planner.protocol.Plan;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.Kind;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Says in the user's terms what becomes of each stateful operator. */
final class StateChanges {
  private static final Set<Facet> UNLABELLED = EnumSet.of(Facet.GRAIN, Facet.UPDATES, Facet.LAYOUT);

  private StateChanges() {}

  /** The blocker, if there is one, is why no state at all can be restored. */
  static List<Plan.Change> of(
      CheckResult.Planned after, OperatorMatching matching, Optional<String> blocker) {
    List<Plan.Change> changes = new ArrayList<>();
    for (PlannedOperator operator : after.operators()) {
      PlannedOperator kept = matching.kept().get(operator);
      PlannedOperator reset = matching.reset().get(operator);
      if (operator.parts().isEmpty()) {
        continue;
      }
      if (reset != null) {
        changes.add(change(operator, Plan.Status.RESET, whyReset(reset, operator)));
      } else if (kept == null || kept.parts().isEmpty()) {
        String start =
            operator.kind() == Kind.SOURCE
                ? "it starts at "
                    + ReplayPlanner.startOf(ResolvedTable.of(after, operator)).startsAt()
                : "it starts empty";
        changes.add(change(operator, Plan.Status.NEW, start));
      } else {
        changes.add(
            blocker.isPresent()
                ? change(operator, Plan.Status.RESET, blocker.get())
                : change(operator, Plan.Status.KEPT, whyKept(kept, operator)));
      }
    }
    matching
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

  private static String whyKept(PlannedOperator before, PlannedOperator after) {
    return switch (after.kind()) {
      case SOURCE -> "it goes on where it stopped";
      case SINK -> "it writes to the same target";
      default ->
          before.history().equals(after.history())
              ? "what it stores is unchanged"
              : "what it stores is unchanged; a step before it changed, and that applies only to rows from now on";
    };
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

  private static String whyReset(PlannedOperator before, PlannedOperator after) {
    if (before.kind() != after.kind()) {
      return "it was " + before.title() + ", which stores something else";
    }
    List<Facet> changed =
        Stream.of(Facet.values())
            .filter(facet -> !before.facet(facet).equals(after.facet(facet)))
            .toList();
    if (changed.isEmpty()) {
      return "its connector's options changed what it stores";
    }
    // Other tables change all else, and the unlabelled facets mostly follow from the others.
    List<Facet> telling =
        changed.get(0) == Facet.TABLES
            ? List.of(Facet.TABLES)
            : changed.stream().filter(facet -> !UNLABELLED.contains(facet)).toList();
    return (telling.isEmpty() ? changed : telling)
        .stream().map(facet -> difference(before, after, facet)).collect(joining("; "));
  }

  private static String difference(PlannedOperator before, PlannedOperator after, Facet facet) {
    if (facet == Facet.UPDATES) {
      return "the updating rows before it are made or filtered in another way, so their retractions would not match what it holds";
    }
    String from = labels(before, facet);
    String to = labels(after, facet);
    if (!from.equals(to)) {
      return "its %s changed from (%s) to (%s)".formatted(facet.words(), from, to);
    }
    String which =
        after.facet(facet).stream()
            .filter(term -> !before.facet(facet).contains(term))
            .map(Term::label)
            .distinct()
            .collect(joining(", "));
    return "its %s changed: %s has another expression, type or time zone"
        .formatted(facet.words(), which.isEmpty() ? to : which);
  }

  private static String labels(PlannedOperator operator, Facet facet) {
    return operator.facet(facet).stream().map(Term::label).collect(joining(", "));
  }
}
