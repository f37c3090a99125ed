package dev.weir.planner.succession;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.weir.runtime.migration.FieldSource;
import dev.weir.runtime.migration.Migration;
import dev.weir.runtime.migration.Migrations;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.WrittenFilter;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Rows;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;

/** What becomes of each operator's state, from one script to the next. */
public final class Succession {
  /** These give NULL if an operand is NULL. */
  private static final Set<String> KEEPS_NULL =
      Set.of("TRY_CAST", ".", "+", "-", "*", "/", "MOD", "ABS", "UPPER", "LOWER", "||");

  /** These hand each change on as it came. */
  private static final Set<Kind> PASSING =
      Set.of(Kind.WRITE_GATE, Kind.LOOKUP_JOIN, Kind.ASYNC_CALL);

  /**
   * What the job of the new script can do, and what was done to the old state before.
   *
   * @param obstacle why an operator's state cannot be migrated at all
   * @param earlier the old script's migrations
   * @param approximate whether a migration that is not exact may be used
   */
  public record Terms(
      Function<PlannedOperator, Optional<String>> obstacle,
      Migrations earlier,
      boolean approximate) {}

  private final Pairing pairing;
  private final Equivalence equivalence;
  private final Terms terms;
  private final Set<WrittenFilter> editedBeforeGates;
  private final Map<PlannedOperator, PlannedOperator> kept = new LinkedHashMap<>();
  private final Map<PlannedOperator, String> reset = new LinkedHashMap<>();
  private final Map<PlannedOperator, Conversion> conversions = new HashMap<>();
  private final List<String> doubts = new ArrayList<>();

  public Succession(List<PlannedOperator> before, List<PlannedOperator> after, Terms terms) {
    this.terms = terms;
    pairing = new Pairing(before, after);
    equivalence = pairing.equivalence();
    editedBeforeGates =
        edited(
            before.stream().filter(Succession::endsQuery).toList(),
            after.stream().filter(Succession::endsQuery).toList());
    for (PlannedOperator operator : after) {
      pairing
          .predecessorOf(operator)
          .ifPresent(
              old -> {
                Optional<String> loss =
                    old.parts().isEmpty() ? Optional.empty() : carryOver(old, operator);
                loss.ifPresentOrElse(
                    reason -> reset.put(operator, reason), () -> kept.put(operator, old));
              });
    }
  }

  /** From each new operator that goes on with an old one's state, converted or not, to that one. */
  public Map<PlannedOperator, PlannedOperator> kept() {
    return kept;
  }

  /**
   * From each new operator that stands in an old one's place but cannot use its state, to the
   * reason.
   */
  public Map<PlannedOperator, String> reset() {
    return reset;
  }

  public List<PlannedOperator> dropped() {
    return pairing.unclaimed();
  }

  public Equivalence equivalence() {
    return equivalence;
  }

  /** For an operator that is {@link #kept}. */
  public boolean hasOtherFilters(PlannedOperator operator) {
    return !new FilterEdit(requireNonNull(kept.get(operator)), operator, equivalence).isEmpty();
  }

  /** Why kept state may be wrong all the same. */
  public List<String> doubts() {
    return doubts;
  }

  /** What the operator's migration does. Empty if its state stays as it is. */
  public List<String> notesOn(PlannedOperator operator) {
    Conversion conversion = conversions.get(operator);
    return conversion == null ? List.of() : conversion.notes;
  }

  /** What the script must say of the operator. It has no {@code from} if nothing is converted. */
  public Migration migrationOf(PlannedOperator operator) {
    Conversion conversion = conversions.get(operator);
    return conversion == null ? new Migration() : conversion.migration;
  }

  /** Returns why the operator cannot go on with the old state, if it cannot. */
  private Optional<String> carryOver(PlannedOperator old, PlannedOperator operator) {
    if (!Pairing.hasRolesOf(old, operator)
        || !equivalence.same(old.definition(), operator.definition())) {
      return Optional.of(Differences.between(old, operator, equivalence));
    }
    if (operator.kind() == Kind.SOURCE && !old.table().topics().equals(operator.table().topics())) {
      Set<String> added = new TreeSet<>(operator.table().topics());
      added.removeAll(old.table().topics());
      conversions
          .computeIfAbsent(operator, unused -> new Conversion())
          .exactly(
              "it goes on where it stopped, and reads "
                  + String.join(", ", added)
                  + " from the earliest offset");
    }
    if (operator.waitsForWatermarks()
        && operator.sources().stream().anyMatch(conversions::containsKey)) {
      doubts.add(
          operator.title()
              + " has passed the times of the rows that the added topic holds already, so it would drop them as late.");
    }
    if (Set.of(Kind.SOURCE, Kind.SINK, Kind.ROUTER).contains(operator.kind())) {
      return Optional.empty();
    }
    if (operator.upstream().stream()
        .anyMatch(
            feeder ->
                reset.containsKey(feeder)
                    && operator.facet(Facet.UPDATES).contains(feeder.meaning()))) {
      return Optional.of(Differences.OTHER_UPDATES);
    }
    FilterEdit filters = new FilterEdit(old, operator, equivalence);
    if (!filters.isEmpty() && !old.meaning().equals(operator.meaning())) {
      return Optional.of(
          Differences.between(old, operator, equivalence) + ", and a filter before it changed too");
    }
    Optional<String> harm = filters.harm(editedFor(operator));
    if (harm.isPresent()) {
      return harm;
    }
    try {
      conversions.put(operator, convert(old, operator, filters));
    } catch (Conversion.Impossible e) {
      String changed = Differences.between(old, operator, equivalence);
      String reason = e.getMessage();
      return Optional.of(
          reason == null
              ? changed
              : Differences.areNone(old, operator, equivalence)
                  ? reason
                  : changed + ", and " + reason);
    }
    if (!filters.isEmpty() && filters.emitsOldRows() && changesAfter(operator, filters)) {
      doubts.add(
          operator.title()
              + " holds rows that passed the old filter, and what follows it changed too, so Flink may count on the new filter there.");
    }
    return Optional.empty();
  }

  private Conversion convert(PlannedOperator old, PlannedOperator operator, FilterEdit filters)
      throws Conversion.Impossible {
    Conversion conversion = new Conversion();
    Set<String> storedNulls = new HashSet<>();
    for (int input = 0; operator.storesRows() && input < operator.inputs().size(); input++) {
      Rows rows = operator.inputs().get(input);
      storedNulls.addAll(
          RowMapping.map(
              old, operator, input, equivalence, column -> retracted(rows, column), conversion));
    }
    if (operator.accumulators().isPresent()) {
      Rows rows = operator.inputs().get(0);
      Predicate<Term> isNull =
          rows.isUpdating()
              ? column -> retracted(rows, column).equals(Optional.of(FieldSource.NULL))
              : column -> storedNulls.contains(equivalence.keyOf(column));
      new AccumulatorMapping(
              old, operator, equivalence, terms.earlier().of(old.id()), isNull, conversion)
          .map();
    }
    new LaterUses(operator, pairing).check(conversion);
    mapTtls(old, operator, conversion);
    if (conversion.changes()) {
      Optional<String> obstacle = terms.obstacle().apply(operator);
      if (obstacle.isPresent() || !filters.isEmpty()) {
        throw new Conversion.Impossible(obstacle.orElse("a filter before it changed too"));
      }
      if (!conversion.isExact() && !terms.approximate()) {
        throw new Conversion.Impossible(null);
      }
      conversion.migration.from(old.parts().values().iterator().next());
      for (int input = 0; input < old.serializedTtls().size(); input++) {
        if (!old.serializedTtls().get(input).isZero()) {
          conversion.migration.setOldTtl(input, old.serializedTtls().get(input));
        }
      }
    }
    return conversion;
  }

  private static void mapTtls(
      PlannedOperator old, PlannedOperator operator, Conversion conversion) {
    for (int input = 0; input < operator.serializedTtls().size(); input++) {
      boolean has = !operator.serializedTtls().get(input).isZero();
      if (has == old.serializedTtls().get(input).isZero()) {
        conversion.exactly(
            has
                ? "the TTL of what is stored counts from the deploy"
                : "what has not expired by the deploy is kept for ever");
      }
    }
  }

  /**
   * The value that a column has in each old row that is taken back, if it has only just been added
   * and that value is known.
   */
  private Optional<FieldSource> retracted(Rows rows, Term column) {
    Set<Optional<FieldSource>> values =
        rows.producers().stream()
            .map(
                producer ->
                    PASSING.contains(producer.kind())
                        ? retracted(producer.inputs().get(0), column)
                        : Optional.ofNullable(conversions.get(producer))
                            .map(conversion -> conversion.filled.get(equivalence.keyOf(column))))
            .collect(toSet());
    if (values.size() == 1 && values.iterator().next().isPresent()) {
      return values.iterator().next();
    }
    if (column.function().equals(Optional.of("CAST"))) {
      return retracted(rows, column.operands().get(0));
    }
    boolean keepsNull =
        column.function().filter(KEEPS_NULL::contains).isPresent()
            && column.operands().stream()
                .anyMatch(
                    operand -> retracted(rows, operand).equals(Optional.of(FieldSource.NULL)));
    return keepsNull ? Optional.of(FieldSource.NULL) : Optional.empty();
  }

  /** Whether anything else differs between the operator and one of its sinks. */
  private boolean changesAfter(PlannedOperator operator, FilterEdit filters) {
    return operator.sinks().stream()
        .anyMatch(
            sink ->
                pairing
                    .predecessorOf(sink)
                    .filter(
                        old ->
                            !equivalence.same(
                                    old.inputs().get(0).columns(), sink.inputs().get(0).columns())
                                || !equivalence.same(
                                    old.inputs().get(0).origin(), sink.inputs().get(0).origin())
                                || !filters
                                    .changedKeys()
                                    .containsAll(
                                        new FilterEdit(old, sink, equivalence).changedKeys()))
                    .isPresent());
  }

  private Set<WrittenFilter> editedFor(PlannedOperator operator) {
    Set<WrittenFilter> all = new HashSet<>(editedBeforeGates);
    operator
        .sinks()
        .forEach(
            sink ->
                all.addAll(edited(pairing.predecessorOf(sink).stream().toList(), List.of(sink))));
    return all;
  }

  private static Set<WrittenFilter> edited(
      List<PlannedOperator> before, List<PlannedOperator> after) {
    Map<WrittenFilter, Integer> surplus = new HashMap<>();
    before.forEach(
        end -> end.writtenFilters().forEach(filter -> surplus.merge(filter, -1, Integer::sum)));
    after.forEach(
        end -> end.writtenFilters().forEach(filter -> surplus.merge(filter, 1, Integer::sum)));
    surplus.values().removeIf(count -> count == 0);
    return surplus.keySet();
  }

  private static boolean endsQuery(PlannedOperator operator) {
    return operator.kind() == Kind.WRITE_GATE || operator.kind() == Kind.ROUTER;
  }
}
