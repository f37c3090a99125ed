package dev.weir.planner.succession;

import static java.util.stream.Collectors.joining;

import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Says in the user's terms how two operators differ. */
final class Differences {
  private static final Set<Facet> UNLABELLED = EnumSet.of(Facet.GRAIN, Facet.UPDATES, Facet.LAYOUT);

  static final String OTHER_UPDATES =
      "the updating rows before it are made or filtered in another way, so their retractions would not match what it holds";

  private Differences() {}

  static String between(PlannedOperator before, PlannedOperator after, Equivalence equivalence) {
    if (before.kind() != after.kind()) {
      return "it was " + before.title() + ", which stores something else";
    }
    List<Facet> changed = changed(before, after, equivalence);
    if (changed.isEmpty()) {
      return !Pairing.hasRolesOf(before, after)
          ? "its connector's options changed what it stores"
          : after.hasUpdatingInput() ? OTHER_UPDATES : "the rows before it are made in another way";
    }
    // Other tables change all else, and the unlabelled facets mostly follow from the others.
    List<Facet> telling =
        changed.get(0) == Facet.TABLES
            ? List.of(Facet.TABLES)
            : changed.stream().filter(facet -> !UNLABELLED.contains(facet)).toList();
    return (telling.isEmpty() ? changed : telling)
        .stream()
            .map(
                facet ->
                    difference(before.compared(facet), after.compared(facet), facet, equivalence))
            .collect(joining("; "));
  }

  static boolean areNone(PlannedOperator before, PlannedOperator after, Equivalence equivalence) {
    return changed(before, after, equivalence).isEmpty();
  }

  private static List<Facet> changed(
      PlannedOperator before, PlannedOperator after, Equivalence equivalence) {
    return Stream.of(Facet.values())
        .filter(
            facet ->
                !before.facet(facet).equals(after.facet(facet))
                    || !equivalence.same(before.compared(facet), after.compared(facet)))
        .toList();
  }

  private static String difference(
      List<Term> before, List<Term> after, Facet facet, Equivalence equivalence) {
    if (facet == Facet.UPDATES) {
      return OTHER_UPDATES;
    }
    String from = Term.labels(before);
    String to = Term.labels(after);
    if (!from.equals(to)) {
      return "its %s changed from (%s) to (%s)".formatted(facet.words(), from, to);
    }
    List<String> old = equivalence.keysOf(before);
    String which =
        after.stream()
            .filter(term -> !before.contains(term) || !old.contains(equivalence.keyOf(term)))
            .map(Term::label)
            .distinct()
            .collect(joining(", "));
    return "its %s changed: %s has another expression, type or time zone"
        .formatted(facet.words(), which.isEmpty() ? to : which);
  }
}
