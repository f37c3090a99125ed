package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.flink.table.api.TableException;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;

/** What is known of the rows between two operators, with no regard to what anything is called. */
final class Rows {
  /** Where each column comes from, and its type. */
  private List<Term> columns = List.of();

  private List<LogicalType> types = List.of();
  private Set<Term> tables = Set.of();
  private Set<Term> grain = Set.of();
  private Set<Term> updates = Set.of();

  /** The filters and operators that the rows have passed. They tell look-alikes apart. */
  private Set<Term> history = Set.of();

  private List<PlannedOperator> producers = List.of();

  private Rows() {}

  static Rows from(PlannedOperator source, Term table) {
    Rows rows = new Rows();
    rows.tables = Set.of(table);
    rows.grain = Set.of(table);
    rows.history = Set.of(table);
    rows.producers = List.of(source);
    return rows;
  }

  /** What all the inputs have been through. The result has no columns yet. */
  static Rows merged(List<Rows> inputs) {
    Rows rows = new Rows();
    rows.tables = all(inputs, input -> input.tables);
    rows.grain = all(inputs, input -> input.grain);
    rows.updates = all(inputs, input -> input.updates);
    rows.history = all(inputs, input -> input.history);
    rows.producers = List.copyOf(all(inputs, input -> input.producers));
    return rows;
  }

  /**
   * The node's output. A column that the optimiser named is labelled by the user's name for its
   * expression, or else by the expression.
   */
  Rows withColumns(Reflected node, List<Term> meanings) {
    RowType type = node.call("getOutputType").as(RowType.class);
    Rows rows = copy();
    rows.types = type.getChildren();
    List<String> names = type.getFieldNames();
    Map<Term, String> given = new HashMap<>();
    IntStream.range(0, names.size())
        .filter(i -> !names.get(i).contains("$"))
        .forEach(i -> given.putIfAbsent(meanings.get(i), names.get(i)));
    rows.columns = new ArrayList<>();
    for (String name : names) {
      Term meaning = meanings.get(rows.columns.size());
      rows.columns.add(
          meaning.labelled(
              name.contains("$") ? given.getOrDefault(meaning, meaning.label()) : name));
    }
    return rows;
  }

  Rows filtered(List<Term> conditions) {
    Rows rows = copy();
    rows.history = plus(history, conditions);
    rows.updates = updates.isEmpty() ? updates : plus(updates, conditions);
    return rows;
  }

  Rows withGrain(Term other) {
    Rows rows = copy();
    rows.grain = Set.of(Term.of(other.label(), other, sorted(grain)));
    return rows;
  }

  /** The rows as the operator hands them on. */
  Rows through(PlannedOperator operator) {
    Rows rows = copy();
    rows.producers = List.of(operator);
    return rows;
  }

  /** The same, for an operator that chooses or makes rows. */
  Rows madeBy(PlannedOperator operator) {
    return through(operator).filtered(List.of(operator.meaning()));
  }

  /** The same, for an operator that also takes rows back. */
  Rows updatedBy(PlannedOperator operator) {
    Rows rows = madeBy(operator);
    rows.updates = Set.of(operator.meaning());
    return rows;
  }

  /** The same, for an operator that emits only final results. */
  Rows finishedBy(PlannedOperator operator) {
    Rows rows = madeBy(operator);
    rows.updates = Set.of();
    return rows;
  }

  List<Term> columns() {
    return columns;
  }

  List<Term> columns(List<Integer> indexes) {
    return indexes.stream().map(columns::get).collect(toList());
  }

  LogicalType type(int index) {
    return types.get(index);
  }

  /** A column as state holds it: a serializer refuses another type, even another nullability. */
  Term typed(int index) {
    return Term.of(columns.get(index).label(), columns.get(index), textOf(types.get(index)));
  }

  List<Term> typed(List<Integer> indexes) {
    return indexes.stream().map(this::typed).collect(toList());
  }

  List<Term> stored() {
    return IntStream.range(0, columns.size()).mapToObj(this::typed).collect(toList());
  }

  List<Term> tables() {
    return sorted(tables);
  }

  List<Term> grain() {
    return sorted(grain);
  }

  List<Term> updates() {
    return sorted(updates);
  }

  List<Term> history() {
    return sorted(history);
  }

  List<PlannedOperator> producers() {
    return producers;
  }

  boolean isUpdating() {
    return !updates.isEmpty();
  }

  /** Leaves out whether a timestamp is a time attribute, as serializers do. */
  static String textOf(LogicalType type) {
    try {
      return type.asSerializableString();
    } catch (TableException e) {
      return type.asSummaryString();
    }
  }

  static List<Term> sorted(Collection<Term> terms) {
    return terms.stream().sorted(Comparator.comparing(Term::toString)).collect(toList());
  }

  private static <T> Set<T> all(List<Rows> inputs, Function<Rows, Collection<T>> part) {
    Set<T> all = new LinkedHashSet<>();
    inputs.forEach(input -> all.addAll(part.apply(input)));
    return all;
  }

  private static Set<Term> plus(Set<Term> terms, List<Term> more) {
    Set<Term> all = new HashSet<>(terms);
    all.addAll(more);
    return all;
  }

  private Rows copy() {
    Rows rows = new Rows();
    rows.columns = columns;
    rows.types = types;
    rows.tables = tables;
    rows.grain = grain;
    rows.updates = updates;
    rows.history = history;
    rows.producers = producers;
    return rows;
  }
}
