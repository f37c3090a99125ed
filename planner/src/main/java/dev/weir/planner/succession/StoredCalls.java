package dev.weir.planner.succession;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.model.Accumulators;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.StoredAggregate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An operator's accumulators, call by call. The last call may be a count of rows that no one asked
 * for.
 */
final class StoredCalls {
  /**
   * @param aggregate null for that count
   * @param offset the place of its first field in the row
   */
  record Call(
      int index,
      @Nullable StoredAggregate aggregate,
      Accumulators.Accumulator accumulator,
      int offset) {
    String label() {
      return aggregate == null ? "the count of its rows" : aggregate.term.label();
    }

    boolean isDistinct() {
      return aggregate != null && aggregate.call.distinct;
    }
  }

  final Accumulators layout;
  final List<Call> calls = new ArrayList<>();

  /** The fields of all calls. Those of the DISTINCT sets follow. */
  final int callFields;

  private final Equivalence equivalence;

  StoredCalls(PlannedOperator operator, Equivalence equivalence) {
    this.equivalence = equivalence;
    layout = operator.accumulators().orElseThrow();
    int offset = 0;
    for (Accumulators.Accumulator accumulator : layout.calls) {
      int index = calls.size();
      calls.add(
          new Call(
              index,
              index < operator.aggregates().size() ? operator.aggregates().get(index) : null,
              accumulator,
              offset));
      offset += accumulator.fields.size();
    }
    callFields = offset;
  }

  /** Equal for calls that compute the same. */
  String keyOf(Call call) {
    return call.aggregate() == null ? "rows" : equivalence.keyOf(call.aggregate().term);
  }

  /**
   * Equal for fields that count the same, or that sum the same. Empty if no other function can use
   * the field.
   */
  Optional<List<?>> subjectOf(Call call, Accumulators.Field field) {
    StoredAggregate aggregate = call.aggregate();
    if (aggregate == null) {
      return Optional.of(List.of(true, List.of(), List.of()));
    }
    boolean count = field.content == Accumulators.Content.COUNT;
    // SUM adds up a FLOAT as a FLOAT, and AVG as a DOUBLE.
    if (field.content == Accumulators.Content.OTHER
        || call.isDistinct()
        || (!count && aggregate.argumentTypes.get(0).family == ColumnType.Family.FLOAT)) {
      return Optional.empty();
    }
    boolean allRows = count && aggregate.argumentTypes.stream().noneMatch(ColumnType::isNullable);
    return Optional.of(
        List.of(
            count,
            allRows ? List.of() : equivalence.keysOf(aggregate.arguments),
            equivalence.keysOf(aggregate.condition)));
  }

  /** The DISTINCT set that a call uses, or -1. */
  int setOf(Call call) {
    return IntStream.range(0, layout.distinctSets.size())
        .filter(set -> layout.distinctSets.get(set).calls.contains(call.index()))
        .findFirst()
        .orElse(-1);
  }

  /**
   * For each call of a set, in the order of their marks: the FILTER under which it marks a value.
   */
  List<List<String>> marksOf(int set) {
    return layout.distinctSets.get(set).calls.stream()
        .map(call -> equivalence.keysOf(requireNonNull(calls.get(call).aggregate()).condition))
        .toList();
  }
}
