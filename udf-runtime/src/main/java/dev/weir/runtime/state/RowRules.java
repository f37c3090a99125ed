package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.RowNodes;
import dev.weir.runtime.model.Window;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;

/** The rules for nodes that pass each row on without remembering it. */
final class RowRules {
  private RowRules() {}

  static Rows calc(RowNodes.Calc node, NodeContext context) {
    Formulas formulas = context.formulas();
    if (node.async) {
      // The rows that wait for their answers are state.
      return context
          .input()
          .through(context.operator(Kind.ASYNC_CALL).storingRows())
          .withColumns(node, formulas.ofAll(node.projection));
    }
    List<Term> columns =
        node.projection.stream()
            .map(item -> formulas.unfolded(item, node.condition))
            .collect(toList());
    return context.input().filtered(formulas.conditions(node.condition)).withColumns(node, columns);
  }

  static Rows correlate(RowNodes.Correlate node, NodeContext context) {
    Term call = context.formulas().of(node.call);
    List<Term> columns = context.padded(context.input().columns(), call);
    List<Term> own = columns.subList(context.input().columns().size(), columns.size());
    Rows rows =
        context
            .input()
            .filtered(context.formulas(own).conditions(node.condition))
            .withColumns(node, columns);
    boolean oneRow = node.call.function.identity.equals("JSON_FIELDS");
    return oneRow ? rows : rows.withGrain(call).withOrigin(node.outer);
  }

  static Rows expand(RowNodes.Expand node, NodeContext context) {
    List<List<Term>> copies = node.copies.stream().map(context.formulas()::ofAll).collect(toList());
    List<Term> columns = new ArrayList<>();
    for (int at = 0; at < node.names.size(); at++) {
      List<Term> values = columnOf(copies, at);
      columns.add(values.size() == 1 ? values.get(0) : Term.of(values.get(0).label(), values));
    }
    return context
        .input()
        .withGrain(Term.of("grouping sets", copies.size()))
        .withColumns(node, columns);
  }

  static Rows union(RowNodes.Union node, NodeContext context) {
    List<Rows> branches = context.inputs();
    Equivalence equivalence = new Equivalence(Map.of());
    List<Term> columns = new ArrayList<>();
    for (int at = 0; at < node.names.size(); at++) {
      List<Term> values = columnOf(branches.stream().map(Rows::columns).collect(toList()), at);
      List<Term> distinct = Term.sorted(new HashSet<>(values));
      Term column =
          distinct.size() == 1 ? distinct.get(0) : Term.of(distinct.get(0).label(), distinct);
      if (new HashSet<>(equivalence.keysOf(values)).size() > 1) {
        column = column.standingFor(byBranch(values, branches, equivalence));
      }
      columns.add(column);
    }
    return Rows.merged(branches).withColumns(node, columns);
  }

  /** An id says which values a column has. This also says which branch gives which. */
  private static Term byBranch(List<Term> values, List<Rows> branches, Equivalence equivalence) {
    List<Term> pairs = new ArrayList<>();
    for (Rows branch : branches) {
      // Branches that differ only in their filters go by their order.
      long twinsBefore =
          branches.stream()
              .limit(pairs.size())
              .filter(other -> equivalence.same(other.origin(), branch.origin()))
              .count();
      pairs.add(Term.of("", values.get(pairs.size()), branch.origin(), twinsBefore));
    }
    return Term.of("", new Term.Unordered(pairs));
  }

  /** Only a session has to hold rows back before it knows their window. */
  static Rows windowFunction(RowNodes.WindowFunction node, NodeContext context) {
    Rows rows = context.input();
    Term window = context.window(node.window, rows);
    if (node.window.type == Window.Type.SESSION) {
      List<Term> key = rows.typed(node.window.sessionKey);
      window = Term.of(window.label(), window, key);
      rows =
          rows.madeBy(
              context
                  .operator(Kind.SESSION_WINDOW)
                  .with(Facet.KEY, key)
                  .with(Facet.WINDOW, window)
                  .storingRows()
                  .waitingForWatermarksIf(node.window.isByEventTime()));
    }
    return rows.withGrain(window).withColumns(node, context.padded(rows.columns(), window));
  }

  /** Known only by its description, aliases and all. */
  static Rows unknown(RowNodes.Unknown node, NodeContext context) {
    Term described = Term.plain(node.description);
    PlannedOperator operator =
        context.operator(Kind.OTHER).with(Facet.RULE, described).storingRows();
    return Rows.merged(context.inputs())
        .madeBy(operator)
        .withGrain(described)
        .withColumns(node, context.padded(List.of(), operator.meaning()));
  }

  private static List<Term> columnOf(List<List<Term>> rows, int index) {
    return rows.stream().map(row -> row.get(index)).collect(toList());
  }
}
