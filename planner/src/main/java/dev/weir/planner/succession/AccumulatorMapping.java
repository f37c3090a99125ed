package dev.weir.planner.succession;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.weir.runtime.migration.FieldSource;
import dev.weir.runtime.migration.Migration;
import dev.weir.runtime.model.Accumulators;
import dev.weir.runtime.model.AggregateNodes;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.StoredAggregate;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Works out where each field of an aggregation's stored row comes from. */
final class AccumulatorMapping {
  /** These pass over a NULL, so they can be asked to take back one that they never saw. */
  private static final Set<String> SKIPS_NULLS =
      Set.of("SUM", "$SUM0", "COUNT", "MIN", "MAX", "AVG");

  private static final Set<String> BEGINS_AS_ZERO = Set.of("COUNT", "$SUM0");
  private static final Set<String> BEGINS_AS_NULL =
      Set.of("SUM", "MIN", "MAX", "AVG", "FIRST_VALUE", "LAST_VALUE", "LISTAGG");
  private static final int MAX_DECIMAL_DIGITS = 38;

  /** A field of the old row. */
  private record Stored(int place, Accumulators.Field field) {}

  private final PlannedOperator operator;
  private final Equivalence equivalence;
  private final StoredCalls old;
  private final StoredCalls wanted;
  private final Migration earlier;
  private final Predicate<Term> isNullWhenRetracted;
  private final Conversion conversion;
  private final List<FieldSource> sources = new ArrayList<>();

  /** From each new call that goes on from an old one, to that one. */
  private final Map<Integer, StoredCalls.Call> continued = new HashMap<>();

  /**
   * @param earlier the old script's, which says which calls have not seen all rows
   * @param isNullWhenRetracted whether a column is NULL in each old row that is taken back
   */
  AccumulatorMapping(
      PlannedOperator before,
      PlannedOperator after,
      Equivalence equivalence,
      Migration earlier,
      Predicate<Term> isNullWhenRetracted,
      Conversion conversion) {
    operator = after;
    this.equivalence = equivalence;
    old = new StoredCalls(before, equivalence);
    wanted = new StoredCalls(after, equivalence);
    this.earlier = earlier;
    this.isNullWhenRetracted = isNullWhenRetracted;
    this.conversion = conversion;
  }

  void map() throws Conversion.Impossible {
    int notes = conversion.notes.size();
    for (StoredCalls.Call call : wanted.calls) {
      List<StoredCalls.Call> twins =
          old.calls.stream().filter(other -> old.keyOf(other).equals(wanted.keyOf(call))).toList();
      Optional<StoredCalls.Call> twin =
          twins.stream()
              .filter(other -> canContinue(other, call))
              .min(Comparator.comparing(other -> other.index() != call.index()));
      if (twin.isPresent()) {
        copy(twin.get(), call);
      } else if (!derive(call)) {
        if (!twins.isEmpty()) {
          throw new Conversion.Impossible(
              call.label() + " was stored in a form that cannot be converted");
        }
        add(call);
      }
      if (call.index() == wanted.layout.rowCount
          && conversion.migration.beginningOf(call.index()) > 0) {
        throw new Conversion.Impossible(
            "it must know how many rows each key has, and has not counted them all");
      }
    }
    boolean allNew =
        !operator.aggregates().isEmpty()
            && sources.stream().limit(fieldsAskedFor()).allMatch(FieldSource.INITIAL::equals);
    if (allNew && old.calls.stream().anyMatch(call -> call.aggregate() != null)) {
      throw new Conversion.Impossible(null);
    }
    for (int set = 0; set < wanted.layout.distinctSets.size(); set++) {
      mapDistinctSet(set);
    }
    old.calls.stream()
        .filter(
            call ->
                call.aggregate() != null
                    && wanted.calls.stream()
                        .noneMatch(other -> wanted.keyOf(other).equals(old.keyOf(call))))
        .forEach(call -> conversion.exactly(call.label() + " is dropped"));
    if (conversion.notes.size() == notes
        && !FieldSource.areIdentity(sources, old.callFields + old.layout.distinctSets.size())) {
      conversion.exactly("its aggregates change places");
    }
    if (conversion.notes.size() > notes
        || !FieldSource.areIdentity(sources, old.callFields + old.layout.distinctSets.size())) {
      conversion.migration.setAccumulators(sources);
    }
  }

  private int fieldsAskedFor() {
    return wanted.calls.stream()
        .filter(call -> call.aggregate() != null)
        .mapToInt(call -> call.accumulator().fields.size())
        .sum();
  }

  /** What a call keeps beside its accumulator can go to only one new call. */
  private boolean canContinue(StoredCalls.Call was, StoredCalls.Call call) {
    List<Accumulators.Field> fields = call.accumulator().fields;
    return !continued.containsValue(was)
        && was.accumulator().implementation.equals(call.accumulator().implementation)
        && IntStream.range(0, fields.size())
            .allMatch(at -> fits(was.accumulator().fields.get(at).type, fields.get(at).type))
        // The values that DISTINCT has seen are stored in their own types.
        && (!call.isDistinct() || argumentTypesOf(was).equals(argumentTypesOf(call)));
  }

  private static List<String> argumentTypesOf(StoredCalls.Call call) {
    return requireNonNull(call.aggregate()).argumentTypes.stream().map(type -> type.text).toList();
  }

  /** A sum has all 38 digits at any scale, so one that would not fit fails the migration. */
  private static boolean fits(ColumnType was, ColumnType type) {
    return type.covers(was)
        || (type.family == ColumnType.Family.DECIMAL
            && was.family == type.family
            && type.precision == MAX_DECIMAL_DIGITS
            && type.scale >= was.scale);
  }

  private void copy(StoredCalls.Call was, StoredCalls.Call call) {
    continued.put(call.index(), was);
    List<Accumulators.Field> fields = call.accumulator().fields;
    for (int at = 0; at < fields.size(); at++) {
      sources.add(FieldSource.copy(was.offset() + at));
      if (!was.accumulator().fields.get(at).type.text.equals(fields.get(at).type.text)) {
        conversion.exactly(call.label() + " is stored in a wider type");
      }
    }
    if (fields.stream()
        .anyMatch(
            field ->
                field.type.family == ColumnType.Family.OTHER
                    || field.type.family == ColumnType.Family.ROW)) {
      conversion.migration.keepViews(was.index(), call.index());
    }
    conversion.migration.setBeginning(call.index(), earlier.beginningOf(was.index()));
  }

  private boolean derive(StoredCalls.Call call) {
    List<FieldSource> derived = new ArrayList<>();
    for (Accumulators.Field field : call.accumulator().fields) {
      Optional<Stored> same = stored(wanted.subjectOf(call, field), field);
      if (same.isEmpty()) {
        return false;
      }
      int place = same.get().place();
      Accumulators.Content content = same.get().field().content;
      if (field.content == Accumulators.Content.SUM && content != field.content) {
        Accumulators.Field counter = new Accumulators.Field(Accumulators.Content.COUNT, field.type);
        Optional<Stored> count = stored(wanted.subjectOf(call, counter), counter);
        if (count.isEmpty()) {
          return false;
        }
        derived.add(FieldSource.ifCounted(place, count.get().place()));
      } else {
        derived.add(
            field.content == Accumulators.Content.SUM_OR_ZERO && content != field.content
                ? FieldSource.orZero(place)
                : FieldSource.copy(place));
      }
    }
    sources.addAll(derived);
    if (call.aggregate() != null) {
      conversion.exactly(call.label() + " follows from what is stored");
    }
    return true;
  }

  /**
   * Of several, the widest. An integer sum may also become narrower, since it wraps round in the
   * same way.
   */
  private Optional<Stored> stored(Optional<List<?>> subject, Accumulators.Field field) {
    return old.calls.stream()
        .filter(call -> subject.isPresent() && earlier.beginningOf(call.index()) == 0)
        .flatMap(
            call ->
                IntStream.range(0, call.accumulator().fields.size())
                    .filter(
                        at ->
                            old.subjectOf(call, call.accumulator().fields.get(at)).equals(subject))
                    .mapToObj(
                        at -> new Stored(call.offset() + at, call.accumulator().fields.get(at))))
        .filter(
            found ->
                field.content == Accumulators.Content.COUNT
                    || (field.type.family == ColumnType.Family.INTEGER
                        && found.field().type.family == field.type.family)
                    || fits(found.field().type, field.type))
        .max(Comparator.comparingInt(found -> found.field().type.precision));
  }

  private void add(StoredCalls.Call call) throws Conversion.Impossible {
    StoredAggregate aggregate = call.aggregate();
    if (aggregate == null || !call.accumulator().canStart) {
      throw new Conversion.Impossible(call.label() + " cannot begin later than the others");
    }
    String function = aggregate.call.function.identity;
    boolean retracts =
        operator.hasUpdatingInput()
            || (operator.node() instanceof AggregateNodes.Over over && !over.frame.unbounded);
    if (retracts
        && !(SKIPS_NULLS.contains(function)
            && aggregate.arguments.stream().anyMatch(isNullWhenRetracted))) {
      throw new Conversion.Impossible(
          call.label() + " would be asked to take back rows that it never saw");
    }
    boolean showsItsBeginning =
        operator.kind() != Kind.GROUP_AGGREGATE
            || retracts
            || ((AggregateNodes.Aggregate) operator.node()).sendsRetractions;
    if (showsItsBeginning
        && !BEGINS_AS_ZERO.contains(function)
        && !aggregate.call.type.isNullable()) {
      throw new Conversion.Impossible(
          call.label() + " has no value for the old rows, and cannot be NULL");
    }
    if (BEGINS_AS_ZERO.contains(function) || BEGINS_AS_NULL.contains(function)) {
      conversion.filled.put(
          equivalence.keyOf(aggregate.result),
          BEGINS_AS_ZERO.contains(function) ? FieldSource.ZERO : FieldSource.NULL);
    }
    call.accumulator().fields.forEach(field -> sources.add(FieldSource.INITIAL));
    conversion.migration.setBeginning(call.index(), earlier.lastBeginning() + 1);
    conversion.blank.add(aggregate.result);
    conversion.approximately(call.label() + " counts from the deploy");
  }

  /** A set has a mark for each of its calls, by their order. */
  private void mapDistinctSet(int set) throws Conversion.Impossible {
    List<Integer> calls = wanted.layout.distinctSets.get(set).calls;
    Set<Integer> oldSets =
        calls.stream()
            .map(continued::get)
            .map(was -> was == null ? -1 : old.setOf(was))
            .collect(toSet());
    int oldSet = oldSets.iterator().next();
    if (oldSets.equals(Set.of(-1))) {
      sources.add(FieldSource.INITIAL);
    } else if (oldSets.size() == 1 && old.marksOf(oldSet).equals(wanted.marksOf(set))) {
      sources.add(FieldSource.copy(old.callFields + oldSet));
      conversion.migration.keepDistinctSet(oldSet, set);
    } else {
      throw new Conversion.Impossible(
          wanted.calls.get(calls.get(0)).label()
              + " shares the values that it has seen with other aggregates than before");
    }
  }
}
