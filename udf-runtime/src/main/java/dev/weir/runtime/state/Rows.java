package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.Node;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What is known of the rows between two operators, with no regard to what anything is called. */
public final class Rows {
  /** The kinds of which each operator is a step of its own in the script. */
  private static final Set<Kind> WRITTEN_STEPS =
      EnumSet.of(
          Kind.DEDUPLICATE,
          Kind.WINDOW_DEDUPLICATE,
          Kind.WINDOW_TOP_N,
          Kind.GROUP_WINDOW,
          Kind.JOIN,
          Kind.INTERVAL_JOIN,
          Kind.TEMPORAL_JOIN,
          Kind.WINDOW_JOIN,
          Kind.LOOKUP_JOIN,
          Kind.MATCH);

  /** Where each column comes from, and its type. */
  private List<Term> columns = List.of();

  private List<ColumnType> types = List.of();
  private Set<Term> tables = Set.of();
  private Set<Term> grain = Set.of();
  private Set<Term> updates = Set.of();

  /** The filters and operators that the rows have passed. They tell look-alikes apart. */
  private Set<Term> history = Set.of();

  private List<PlannedOperator> producers = List.of();

  // No id depends on these.
  private Term origin = Term.plain("");
  private List<Filter> filters = List.of();
  private int depth;

  private Rows() {}

  static Rows from(PlannedOperator source, Term table) {
    Rows rows = new Rows();
    rows.tables = Set.of(table);
    rows.grain = Set.of(table);
    rows.history = Set.of(table);
    rows.producers = List.of(source);
    rows.origin = table;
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
    rows.origin =
        Term.of("", new Term.Unordered(inputs.stream().map(Rows::origin).collect(toList())));
    rows.filters = inputs.stream().flatMap(input -> input.filters.stream()).collect(toList());
    rows.depth = inputs.stream().mapToInt(Rows::depth).max().orElse(0);
    return rows;
  }

  /**
   * The node's output. A column that the optimiser named is labelled by the user's name for its
   * expression, or else by the expression.
   */
  Rows withColumns(Node node, List<Term> meanings) {
    Rows rows = copy();
    rows.types = node.types;
    Map<Term, String> given = new HashMap<>();
    IntStream.range(0, node.names.size())
        .filter(i -> !node.names.get(i).contains("$"))
        .forEach(i -> given.putIfAbsent(meanings.get(i), node.names.get(i)));
    rows.columns = new ArrayList<>();
    for (String name : node.names) {
      Term meaning = meanings.get(rows.columns.size());
      rows.columns.add(
          meaning.labelled(
              name.contains("$") ? given.getOrDefault(meaning, meaning.label()) : name));
    }
    return rows;
  }

  /**
   * Retractions must pass what their rows once passed, so a filter on them is part of what they
   * are.
   */
  Rows filtered(List<Term> conditions) {
    return passing(conditions).alsoFiltered(conditions);
  }

  /** The same for conditions that no id covers. */
  Rows alsoFiltered(List<Term> conditions) {
    Rows rows = copy();
    if (!isUpdating()) {
      rows.filters =
          Stream.concat(
                  filters.stream(),
                  conditions.stream().map(condition -> new Filter(condition, origin)))
              .collect(toList());
    } else if (!conditions.isEmpty()) {
      rows.origin = Term.of("", origin, new Term.Unordered(conditions));
    }
    return rows;
  }

  private Rows passing(List<Term> steps) {
    Rows rows = copy();
    rows.history = plus(history, steps);
    rows.updates = updates.isEmpty() ? updates : plus(updates, steps);
    return rows;
  }

  Rows withGrain(Term other) {
    Rows rows = withOrigin(other);
    rows.grain = Set.of(Term.of(other.label(), other, Term.sorted(grain)));
    return rows;
  }

  /** Adds to what decides which rows there are, where no id covers it. */
  Rows withOrigin(Object... more) {
    Rows rows = copy();
    rows.origin = Term.of("", origin, List.of(more));
    return rows;
  }

  /** The rows as the operator hands them on. */
  Rows through(PlannedOperator operator) {
    Rows rows = copy();
    rows.producers = List.of(operator);
    if (isUpdating() && operator.kind() != Kind.WRITE_GATE && operator.kind() != Kind.ROUTER) {
      return rows;
    }
    // The optimiser makes several of some kinds from one step of the script.
    boolean repeats = producers.stream().anyMatch(producer -> producer.kind() == operator.kind());
    switch (operator.kind()) {
      case WRITE_GATE:
      case ROUTER:
        rows.depth = 0;
        break;
      case OVER_AGGREGATE:
      case WINDOW_AGGREGATE:
        rows.depth += repeats ? 0 : 1;
        break;
      default:
        rows.depth += WRITTEN_STEPS.contains(operator.kind()) ? 1 : 0;
    }
    return rows;
  }

  /** The same, for an operator that chooses or makes rows. */
  Rows madeBy(PlannedOperator operator) {
    return through(operator).passing(List.of(operator.meaning()));
  }

  /** The same, for an operator that also takes rows back. */
  Rows updatedBy(PlannedOperator operator) {
    Rows rows = madeBy(operator);
    rows.updates = Set.of(operator.meaning());
    rows.origin = operator.definition();
    rows.depth = depth;
    return rows;
  }

  /** The same, for an operator that emits only final results. */
  Rows finishedBy(PlannedOperator operator) {
    Rows rows = madeBy(operator);
    rows.updates = Set.of();
    return rows;
  }

  public List<Term> columns() {
    return columns;
  }

  List<Term> columns(List<Integer> indexes) {
    return indexes.stream().map(columns::get).collect(toList());
  }

  public List<ColumnType> types() {
    return types;
  }

  /** A column as state holds it: a serializer refuses another type, even another nullability. */
  Term typed(int index) {
    return Term.of(columns.get(index).label(), columns.get(index), types.get(index).text);
  }

  List<Term> typed(List<Integer> indexes) {
    return indexes.stream().map(this::typed).collect(toList());
  }

  List<Term> stored() {
    return IntStream.range(0, columns.size()).mapToObj(this::typed).collect(toList());
  }

  List<Term> tables() {
    return Term.sorted(tables);
  }

  List<Term> grain() {
    return Term.sorted(grain);
  }

  List<Term> updates() {
    return Term.sorted(updates);
  }

  List<Term> history() {
    return Term.sorted(history);
  }

  /** All that decides which rows there are, but for their {@link #filters}. */
  public Term origin() {
    return origin;
  }

  public List<Filter> filters() {
    return filters;
  }

  /**
   * At least this many stateful steps of the script lie between a source or a gate and these rows.
   * Steps that make or take updates are not counted.
   */
  public int depth() {
    return depth;
  }

  public List<PlannedOperator> producers() {
    return producers;
  }

  public boolean isUpdating() {
    return !updates.isEmpty();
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
    rows.origin = origin;
    rows.filters = filters;
    rows.depth = depth;
    return rows;
  }
}
