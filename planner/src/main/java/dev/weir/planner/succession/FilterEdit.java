package dev.weir.planner.succession;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.weir.runtime.model.AggregateNodes;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.RankNodes;
import dev.weir.runtime.model.WrittenFilter;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.Filter;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Rows;
import dev.weir.runtime.state.Term;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How the filters before one operator have changed. A filter judges each row once, at the place
 * where the script has it. So an edit applies to rows from then on, and harms the state only if the
 * optimiser has made the state depend on the filter.
 */
final class FilterEdit {
  private final PlannedOperator before;
  private final PlannedOperator after;
  private final Equivalence equivalence;

  FilterEdit(PlannedOperator before, PlannedOperator after, Equivalence equivalence) {
    this.before = before;
    this.after = after;
    this.equivalence = equivalence;
  }

  boolean isEmpty() {
    return changedKeys().isEmpty();
  }

  /** Of the filters that only one of the two has. */
  Set<String> changedKeys() {
    return IntStream.range(0, after.inputs().size())
        .boxed()
        .flatMap(input -> Stream.concat(added(input).stream(), removed(input).stream()))
        .map(filter -> equivalence.keyOf(filter.definition()))
        .collect(toSet());
  }

  /**
   * Why the old state is wrong under the new filters, if it is.
   *
   * @param edited the conditions that one script has and the other has not, where they are written
   */
  Optional<String> harm(Set<WrittenFilter> edited) {
    for (int input = 0; input < after.inputs().size(); input++) {
      List<Filter> added = added(input);
      List<Filter> removed = removed(input);
      List<Filter> changed = Stream.concat(removed.stream(), added.stream()).toList();
      int depth = Math.min(before.inputs().get(input).depth(), after.inputs().get(input).depth());
      List<WrittenFilter> causes = edited.stream().filter(filter -> filter.floor <= depth).toList();
      boolean writtenBefore =
          !causes.isEmpty() && causes.stream().allMatch(filter -> filter.depth <= depth);
      Optional<Term> refixed =
          fixedValues(added)
              .filter(value -> fixedValues(removed).anyMatch(old -> equivalence.same(old, value)))
              .findFirst();
      if (refixed.isPresent()) {
        return Optional.of(
            "its state was made from rows with (%s), and the filter now asks for (%s)"
                .formatted(labels(removed), labels(added)));
      }
      if (!changed.isEmpty() && !writtenBefore && !(removed.isEmpty() && choosesWholeKeys(added))) {
        return Optional.of(
            "Flink applies a filter before it that the script may have after it, and that filter changed from (%s) to (%s), so it holds other rows than the query needs"
                .formatted(labels(removed), labels(added)));
      }
    }
    return Optional.empty();
  }

  /** Whether it can emit what came of old rows, after their filter has changed. */
  boolean emitsOldRows() {
    return after.storesRows() || !isQuietWithoutRows();
  }

  /** The state of a key whose rows no longer come then has no effect. */
  private boolean choosesWholeKeys(List<Filter> filters) {
    Set<String> key = new HashSet<>();
    Rows input = after.inputs().get(0);
    if (isQuietWithoutRows()) {
      keyColumns().forEach(column -> key.add(equivalence.keyOf(input.columns().get(column))));
    }
    return !key.isEmpty() && filters.stream().allMatch(filter -> follows(filter.condition(), key));
  }

  private boolean isQuietWithoutRows() {
    return Set.of(Kind.GROUP_AGGREGATE, Kind.DEDUPLICATE, Kind.TOP_N).contains(after.kind());
  }

  private List<Integer> keyColumns() {
    if (after.node() instanceof AggregateNodes.Aggregate aggregate) {
      return aggregate.key;
    }
    if (after.node() instanceof RankNodes.Deduplicate deduplicate) {
      return deduplicate.key;
    }
    return after.node() instanceof RankNodes.Rank rank ? rank.key : List.of();
  }

  private boolean follows(Term value, Set<String> key) {
    return key.contains(equivalence.keyOf(value))
        || (value.function().isPresent()
            && value.operands().stream().allMatch(operand -> follows(operand, key)));
  }

  private List<Filter> added(int input) {
    return onlyIn(after.inputs().get(input), before.inputs().get(input));
  }

  private List<Filter> removed(int input) {
    return onlyIn(before.inputs().get(input), after.inputs().get(input));
  }

  private List<Filter> onlyIn(Rows these, Rows others) {
    Set<String> known =
        others.filters().stream()
            .map(filter -> equivalence.keyOf(filter.definition()))
            .collect(toSet());
    return these.filters().stream()
        .filter(filter -> known.add(equivalence.keyOf(filter.definition())))
        .toList();
  }

  private static Stream<Term> fixedValues(List<Filter> filters) {
    return filters.stream().flatMap(filter -> filter.fixedValue().stream());
  }

  private static String labels(List<Filter> filters) {
    return filters.isEmpty()
        ? "none"
        : filters.stream()
            .map(filter -> filter.condition().label())
            .distinct()
            .collect(joining(" AND "));
  }
}
