package dev.weir.planner.succession;

import static java.util.stream.Collectors.toSet;

import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Endpoint;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Stream;

/**
 * Finds each new operator's predecessor, if it has one. Whether its state is right is left open.
 */
public final class Pairing {
  private record Pair(PlannedOperator before, PlannedOperator after, double likeness) {}

  private final Equivalence equivalence;
  private final Map<PlannedOperator, PlannedOperator> predecessors = new HashMap<>();
  private final Set<PlannedOperator> unclaimed;

  public Pairing(List<PlannedOperator> before, List<PlannedOperator> after) {
    equivalence = new Equivalence(addedTopics(before, after));
    unclaimed = new LinkedHashSet<>(before);
    Map<PlannedOperator, Term> meanings = new HashMap<>();
    Map<PlannedOperator, String> definitions = new HashMap<>();
    Stream.concat(before.stream(), after.stream())
        .forEach(
            operator -> {
              meanings.put(operator, operator.meaning());
              definitions.put(operator, equivalence.keyOf(operator.definition()));
            });
    choose(
        after,
        (old, operator) ->
            Objects.equals(meanings.get(old), meanings.get(operator)) && hasRolesOf(old, operator)
                ? likeness(old, operator)
                : 0);
    choose(
        after,
        (old, operator) ->
            Objects.equals(definitions.get(old), definitions.get(operator))
                    && hasRolesOf(old, operator)
                    && sharedSinks(old, operator) > 0
                ? likeness(old, operator) + sharedContent(old, operator)
                : 0);
    choose(
        after,
        (old, operator) ->
            old.parts().isEmpty() || operator.parts().isEmpty() ? 0 : kinship(old, operator));
  }

  public Optional<PlannedOperator> predecessorOf(PlannedOperator operator) {
    return Optional.ofNullable(predecessors.get(operator));
  }

  /** The old operators with state that are no new one's predecessor. */
  List<PlannedOperator> unclaimed() {
    return unclaimed.stream().filter(operator -> !operator.parts().isEmpty()).toList();
  }

  Equivalence equivalence() {
    return equivalence;
  }

  /** From each Kafka table that has only gained topics, to the one that it was. */
  private static Map<Term, Term> addedTopics(
      List<PlannedOperator> before, List<PlannedOperator> after) {
    List<Endpoint> old = sourcesAmong(before);
    List<Endpoint> present = sourcesAmong(after);
    Map<Term, Term> aliases = new HashMap<>();
    for (Endpoint table : present) {
      Set<Term> earlier = overlapping(old, table);
      old.stream()
          .filter(
              was ->
                  !was.topics().isEmpty()
                      && table.topics().containsAll(was.topics())
                      && !was.topics().equals(table.topics()))
          // If another source has or had one of the topics, rows could come twice.
          .filter(was -> earlier.size() == 1 && overlapping(present, table).size() == 1)
          .forEach(was -> aliases.put(table.identity(), was.identity()));
    }
    return aliases;
  }

  private static Set<Term> overlapping(List<Endpoint> tables, Endpoint table) {
    return tables.stream()
        .filter(other -> !Collections.disjoint(other.topics(), table.topics()))
        .map(Endpoint::identity)
        .collect(toSet());
  }

  private static List<Endpoint> sourcesAmong(List<PlannedOperator> operators) {
    return operators.stream()
        .filter(operator -> operator.kind() == Kind.SOURCE)
        .map(PlannedOperator::table)
        .toList();
  }

  private void choose(
      List<PlannedOperator> after, ToDoubleBiFunction<PlannedOperator, PlannedOperator> likeness) {
    List<Pair> pairs = new ArrayList<>();
    for (PlannedOperator operator : after) {
      if (!predecessors.containsKey(operator)) {
        unclaimed.forEach(
            old -> pairs.add(new Pair(old, operator, likeness.applyAsDouble(old, operator))));
      }
    }
    pairs.sort(Comparator.comparingDouble(Pair::likeness).reversed());
    for (Pair pair : pairs) {
      if (pair.likeness() > 0
          && !predecessors.containsKey(pair.after())
          && unclaimed.remove(pair.before())) {
        predecessors.put(pair.after(), pair.before());
      }
    }
  }

  /**
   * Among look-alikes, state stays with its id, or else with its sinks, or else with its filters.
   */
  private static double likeness(PlannedOperator before, PlannedOperator after) {
    boolean sameHistory = before.history().equals(after.history());
    return (before.id().equals(after.id()) ? 16 : 0)
        + 8 * sharedSinks(before, after)
        + (isOnSameTable(before, after) ? 2 : 0)
        + (sameHistory ? 1 : 0);
  }

  /**
   * The share, from 0 to 1, of the new operator's accumulators and stored columns that the old one
   * has too.
   */
  private double sharedContent(PlannedOperator before, PlannedOperator after) {
    List<String> old = contentOf(before);
    List<String> wanted = contentOf(after);
    return (double) wanted.stream().filter(old::contains).count() / Math.max(1, wanted.size());
  }

  private List<String> contentOf(PlannedOperator operator) {
    return equivalence.keysOf(
        Stream.of(Facet.ACCUMULATORS, Facet.STORED)
            .flatMap(facet -> operator.facet(facet).stream())
            .toList());
  }

  /** A sink with another target is another sink: nothing is gained by rebuilding all for it. */
  private static double kinship(PlannedOperator before, PlannedOperator after) {
    if (!before.kind().isAkinTo(after.kind())
        || (before.kind() == Kind.SINK && !before.meaning().equals(after.meaning()))) {
      return 0;
    }
    double place = sharedSinks(before, after) + (isOnSameTable(before, after) ? 1 : 0);
    long sameFacets =
        Stream.of(Facet.values())
            .filter(facet -> before.facet(facet).equals(after.facet(facet)))
            .count();
    return place == 0 ? 0 : place + sameFacets;
  }

  private static boolean isOnSameTable(PlannedOperator before, PlannedOperator after) {
    return before.hasTable() && before.table().name().equals(after.table().name());
  }

  /**
   * The share, from 0 to 1, of their sinks that both feed. A sink goes by its target or its name.
   */
  public static double sharedSinks(PlannedOperator before, PlannedOperator after) {
    Set<Object> old = new HashSet<>();
    before.sinks().forEach(sink -> old.addAll(List.of(sink.meaning(), sink.title())));
    long shared =
        after.sinks().stream()
            .filter(sink -> old.contains(sink.meaning()) || old.contains(sink.title()))
            .count();
    return (double) shared / Math.max(before.sinks().size(), after.sinks().size());
  }

  /** Whether each Flink operator of the old one that keeps state is still there. */
  static boolean hasRolesOf(PlannedOperator before, PlannedOperator after) {
    return rolesOf(after).containsAll(rolesOf(before));
  }

  private static Set<String> rolesOf(PlannedOperator operator) {
    return operator.parts().keySet().stream()
        .map(part -> part.substring(operator.id().length()))
        .collect(toSet());
  }
}
