package dev.weir.planner.compare;

import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.Kind;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds each new operator's predecessor, if it has one. */
final class OperatorMatching {
  private record Pair(PlannedOperator before, PlannedOperator after, double likeness) {}

  private final Map<PlannedOperator, PlannedOperator> kept = new LinkedHashMap<>();
  private final Map<PlannedOperator, PlannedOperator> reset = new LinkedHashMap<>();
  private final Set<PlannedOperator> unclaimed;

  OperatorMatching(List<PlannedOperator> before, List<PlannedOperator> after) {
    unclaimed = new LinkedHashSet<>(before);
    Map<Term, List<PlannedOperator>> old =
        before.stream().collect(Collectors.groupingBy(PlannedOperator::meaning));
    List<Pair> alike = new ArrayList<>();
    for (PlannedOperator operator : after) {
      for (PlannedOperator candidate : old.getOrDefault(operator.meaning(), List.of())) {
        if (rolesOf(operator).containsAll(rolesOf(candidate))) {
          alike.add(new Pair(candidate, operator, likeness(candidate, operator)));
        }
      }
    }
    choose(alike, kept);

    List<Pair> akin = new ArrayList<>();
    for (PlannedOperator operator : after) {
      if (!kept.containsKey(operator) && !operator.parts().isEmpty()) {
        unclaimed.stream()
            .filter(candidate -> !candidate.parts().isEmpty())
            .forEach(
                candidate -> akin.add(new Pair(candidate, operator, kinship(candidate, operator))));
      }
    }
    choose(akin, reset);
  }

  /** From each new operator that can use an old one's state, to that one. */
  Map<PlannedOperator, PlannedOperator> kept() {
    return kept;
  }

  /**
   * From each new operator that stands in an old one's place but cannot use its state, to that one.
   */
  Map<PlannedOperator, PlannedOperator> reset() {
    return reset;
  }

  List<PlannedOperator> dropped() {
    return unclaimed.stream().filter(operator -> !operator.parts().isEmpty()).toList();
  }

  private void choose(List<Pair> pairs, Map<PlannedOperator, PlannedOperator> chosen) {
    pairs.sort(Comparator.comparingDouble(Pair::likeness).reversed());
    for (Pair pair : pairs) {
      if (pair.likeness() > 0
          && !chosen.containsKey(pair.after())
          && unclaimed.remove(pair.before())) {
        chosen.put(pair.after(), pair.before());
      }
    }
  }

  /**
   * Among look-alikes, state stays with its id, or else with its sinks, or else with its filters.
   */
  private static double likeness(PlannedOperator before, PlannedOperator after) {
    boolean sameTable = before.hasTable() && before.table().name().equals(after.table().name());
    boolean sameHistory = before.history().equals(after.history());
    return (before.id().equals(after.id()) ? 16 : 0)
        + 8 * sharedSinks(before, after)
        + (sameTable ? 2 : 0)
        + (sameHistory ? 1 : 0);
  }

  /** A sink with another target is another sink: nothing is gained by rebuilding all for it. */
  private static double kinship(PlannedOperator before, PlannedOperator after) {
    if (!before.kind().isAkinTo(after.kind())
        || (before.kind() == Kind.SINK && !before.meaning().equals(after.meaning()))) {
      return 0;
    }
    boolean sameTable = before.hasTable() && before.table().name().equals(after.table().name());
    double place = sharedSinks(before, after) + (sameTable ? 1 : 0);
    long sameFacets =
        Stream.of(Facet.values())
            .filter(facet -> before.facet(facet).equals(after.facet(facet)))
            .count();
    return place == 0 ? 0 : place + sameFacets;
  }

  /**
   * The share, from 0 to 1, of their sinks that both feed. A sink goes by its target or its name.
   */
  static double sharedSinks(PlannedOperator before, PlannedOperator after) {
    Set<Object> old = new HashSet<>();
    before.sinks().forEach(sink -> old.addAll(List.of(sink.meaning(), sink.title())));
    long shared =
        after.sinks().stream()
            .filter(sink -> old.contains(sink.meaning()) || old.contains(sink.title()))
            .count();
    return (double) shared / Math.max(before.sinks().size(), after.sinks().size());
  }

  private static Set<String> rolesOf(PlannedOperator operator) {
    return operator.parts().keySet().stream()
        .map(part -> part.substring(operator.id().length()))
        .collect(Collectors.toSet());
  }
}
