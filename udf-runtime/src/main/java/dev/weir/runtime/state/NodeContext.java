package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.model.PlanModel;
import dev.weir.runtime.model.SortField;
import dev.weir.runtime.model.Window;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** One node while it is analysed: its inputs, and what the rules for all kinds ask of it. */
final class NodeContext {
  private final Node node;
  private final List<Rows> inputs;
  private final PlanModel plan;
  private final Consumer<PlannedOperator> found;

  NodeContext(Node node, List<Rows> inputs, PlanModel plan, Consumer<PlannedOperator> found) {
    this.node = node;
    this.inputs = inputs;
    this.plan = plan;
    this.found = found;
  }

  Rows input() {
    return inputs.get(0);
  }

  List<Rows> inputs() {
    return inputs;
  }

  PlanModel plan() {
    return plan;
  }

  /** Begins the operator that this node is. */
  PlannedOperator operator(Kind kind) {
    PlannedOperator operator = new PlannedOperator(kind, node, inputs);
    found.accept(operator);
    return operator;
  }

  Formulas formulas() {
    return formulas(input().columns());
  }

  Formulas formulas(List<Term> columns) {
    return new Formulas(columns, plan);
  }

  List<Term> order(List<SortField> fields) {
    List<Term> order = new ArrayList<>();
    for (SortField field : fields) {
      Term column = input().typed(field.column);
      String way = field.ascending ? "" : " DESC";
      order.add(Term.of(column.label() + way, column, way, field.nullsLast));
    }
    return order;
  }

  boolean startsWith(ColumnType.TimeAttribute time, List<SortField> order) {
    return !order.isEmpty() && input().types().get(order.get(0).column).time == time;
  }

  /** A window, with the time column that it cuts. */
  Term window(Window window, Rows rows) {
    Term time = rows.columns().get(window.column);
    return Term.of(
        labelOf(window, time),
        typeOf(window),
        lengthsOf(window),
        time,
        window.attached,
        zoneOf(window));
  }

  /** That of GROUP BY TUMBLE(...) and its kin, which store their windows in another way. */
  Term groupWindow(Window window) {
    Term time = input().columns().get(window.column);
    return Term.of(labelOf(window, time), typeOf(window), lengthsOf(window), time, zoneOf(window));
  }

  private static String labelOf(Window window, Term time) {
    return typeOf(window) + " " + String.join(" ", lengthsOf(window)) + " on " + time.label();
  }

  private static String typeOf(Window window) {
    return window.type.name().toLowerCase(Locale.ROOT);
  }

  private static List<String> lengthsOf(Window window) {
    return window.lengths.entrySet().stream()
        .map(length -> length.getKey() + " " + length.getValue())
        .collect(toList());
  }

  /** Windows over instants are stored by their local time. */
  private String zoneOf(Window window) {
    return window.time.family == ColumnType.Family.INSTANT ? plan.zone : "";
  }

  /** The columns, followed by as many more of the given origin as the node's output has. */
  List<Term> padded(List<Term> columns, Term origin) {
    List<Term> all = new ArrayList<>(columns);
    while (all.size() < node.names.size()) {
      all.add(Term.of(origin.label(), origin, all.size() - columns.size()));
    }
    return all;
  }
}
