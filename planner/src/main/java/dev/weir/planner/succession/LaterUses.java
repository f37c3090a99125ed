package dev.weir.planner.succession;

import dev.weir.runtime.migration.Migration;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.Filter;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Rows;
import dev.weir.runtime.state.StoredAggregate;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Checks what the steps after an operator make of the values that its migration cannot give. */
final class LaterUses {
  /** What the optimiser makes a SUM, an AVG or a variance from. */
  private static final Set<String> PARTS = Set.of("SUM", "$SUM0", "COUNT");

  private static final Set<String> COMBINING = Set.of("/", "-", "*", "CASE");

  private final PlannedOperator operator;
  private final Pairing pairing;
  private final Equivalence equivalence;

  /** What the operator's inputs are, which its migration does not change. */
  private final Set<String> given;

  LaterUses(PlannedOperator operator, Pairing pairing) {
    this.operator = operator;
    this.pairing = pairing;
    equivalence = pairing.equivalence();
    List<Term> terms = new ArrayList<>();
    for (int input = 0; input < operator.inputs().size(); input++) {
      Rows rows = operator.inputs().get(input);
      terms.addAll(operator.passedColumns(input));
      terms.add(rows.origin());
      rows.filters().forEach(filter -> terms.add(filter.definition()));
    }
    given = Set.copyOf(equivalence.keysOf(terms));
  }

  void check(Conversion conversion) throws Conversion.Impossible {
    if (conversion.blank.isEmpty() && conversion.migration.lastBeginning() == 0) {
      return;
    }
    for (PlannedOperator sink : operator.sinks()) {
      Optional<Rows> old =
          pairing.predecessorOf(sink).map(predecessor -> predecessor.inputs().get(0));
      List<String> oldColumns = equivalence.keysOf(old.map(Rows::columns).orElse(List.of()));
      Rows rows = sink.inputs().get(0);
      for (Term column : rows.columns()) {
        if (oldColumns.contains(equivalence.keyOf(column))) {
          // The optimiser can move an expression from one side of an operator to the other.
          refuse(
              column,
              conversion.blank,
              "old rows have no %s, from which Flink now computes what the old script gave too");
        } else {
          refuseMixing(column, conversion.migration);
        }
      }
      for (String key : sink.hasTable() ? sink.table().primaryKey() : List.<String>of()) {
        refuse(
            rows.columns().get(sink.node().names.indexOf(key)),
            conversion.blank,
            "old rows have no %s, so they would overwrite each other under a sink's key");
      }
      if (old.isPresent()) {
        for (Term choice :
            Stream.concat(Stream.of(rows.origin()), rows.filters().stream().map(Filter::definition))
                .toList()) {
          refuse(
              choice, conversion.blank, "old rows have no %s, which now decides which rows go on");
        }
      }
    }
  }

  private void refuse(Term result, List<Term> blank, String reason) throws Conversion.Impossible {
    List<String> parts = keysOfParts(result);
    for (Term column : blank) {
      if (parts.contains(equivalence.keyOf(column))) {
        throw new Conversion.Impossible(reason.formatted(column.label()));
      }
    }
  }

  /** Sums and counts that one formula combines must have seen the same rows. */
  private void refuseMixing(Term result, Migration migration) throws Conversion.Impossible {
    List<StoredAggregate> all = operator.aggregates();
    for (Term formula : equivalence.partsOf(result, given)) {
      List<String> parts =
          formula.function().filter(COMBINING::contains).isPresent()
              ? keysOfParts(formula)
              : List.of();
      TreeMap<Integer, String> byBeginning = new TreeMap<>();
      IntStream.range(0, all.size())
          .filter(
              call ->
                  PARTS.contains(all.get(call).call.function.identity)
                      && parts.contains(equivalence.keyOf(all.get(call).result)))
          .forEach(
              call ->
                  byBeginning.putIfAbsent(migration.beginningOf(call), all.get(call).term.label()));
      if (byBeginning.size() > 1) {
        throw new Conversion.Impossible(
            "Flink would compute a result from %s and from %s, which has seen fewer rows"
                .formatted(
                    byBeginning.firstEntry().getValue(), byBeginning.lastEntry().getValue()));
      }
    }
  }

  private List<String> keysOfParts(Term term) {
    return equivalence.keysOf(equivalence.partsOf(term, given));
  }
}
