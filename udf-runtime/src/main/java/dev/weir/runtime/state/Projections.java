package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Reads the nodes that pass each row on without remembering it. */
final class Projections {
  private Projections() {}

  static Rows calc(Reading reading) {
    Formulas formulas = reading.formulas();
    Optional<Reflected> condition = reading.node().optional("condition");
    List<Term> columns =
        reading.node().field("projection").list().stream()
            .map(item -> formulas.unfolded(item, condition))
            .collect(toList());
    return reading
        .input()
        .filtered(formulas.conditions(condition))
        .withColumns(reading.node(), columns);
  }

  /** The rows that wait for their answers are state. */
  static Rows asyncCalc(Reading reading) {
    PlannedOperator operator = reading.operator(Kind.ASYNC_CALL).storingRows();
    return reading
        .input()
        .through(operator)
        .withColumns(reading.node(), reading.formulas().ofAll(reading.node().field("projection")));
  }

  static Rows correlate(Reading reading) {
    Reflected invocation = reading.node().field("invocation");
    Term call = reading.formulas().of(invocation);
    List<Term> columns = reading.padded(reading.input().columns(), call);
    // The condition speaks of the function's columns alone.
    List<Term> own = columns.subList(reading.input().columns().size(), columns.size());
    Rows rows =
        reading
            .input()
            .filtered(reading.formulas(own).conditions(reading.node().optional("condition")))
            .withColumns(reading.node(), columns);
    boolean oneRow = Formulas.functionOf(invocation.call("getOperator")).equals("JSON_FIELDS");
    return oneRow ? rows : rows.withGrain(call);
  }

  /** Copies each row once for each grouping set. */
  static Rows expand(Reading reading) {
    List<List<Term>> copies =
        reading.node().field("projects").list().stream()
            .map(reading.formulas()::ofAll)
            .collect(toList());
    return reading
        .input()
        .withGrain(Term.of("grouping sets", copies.size()))
        .withColumns(reading.node(), byColumn(copies, UnaryOperator.identity()));
  }

  static Rows union(Reading reading) {
    List<List<Term>> branches = reading.inputs().stream().map(Rows::columns).collect(toList());
    return Rows.merged(reading.inputs())
        .withColumns(
            reading.node(), byColumn(branches, terms -> Rows.sorted(new HashSet<>(terms))));
  }

  /** Only a session has to hold rows back before it knows their window. */
  static Rows windowFunction(Reading reading) {
    Reflected strategy = reading.node().field("windowingStrategy");
    Rows rows = reading.input();
    Term window = reading.window(strategy, rows);
    if (strategy.field("window").has("partitionKeyIndices")) {
      List<Term> key = rows.typed(strategy.field("window").field("partitionKeyIndices").numbers());
      window = Term.of(window.label(), window, key);
      rows =
          rows.madeBy(
              reading
                  .operator(Kind.SESSION_WINDOW)
                  .with(Facet.KEY, key)
                  .with(Facet.WINDOW, window)
                  .storingRows());
    }
    return rows.withGrain(window)
        .withColumns(reading.node(), reading.padded(rows.columns(), window));
  }

  private static List<Term> byColumn(List<List<Term>> rows, UnaryOperator<List<Term>> canonical) {
    List<Term> columns = new ArrayList<>();
    for (int i = 0; i < rows.get(0).size(); i++) {
      int index = i;
      List<Term> all = canonical.apply(rows.stream().map(row -> row.get(index)).collect(toList()));
      columns.add(all.size() == 1 ? all.get(0) : Term.of(all.get(0).label(), all));
    }
    return columns;
  }
}
