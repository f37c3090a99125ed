package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * Reads aggregations. One in two phases is read as its first phase over that phase's input: it
 * stores the same as one in a single phase, so switching mini-batches on keeps the state.
 */
final class Aggregates {
  private Aggregates() {}

  /** The definition is the node that holds the key and the calls: this one, or its local phase. */
  static Rows group(Reading reading, Reflected definition, Kind kind) {
    Rows input = reading.input();
    List<Integer> key = definition.field("grouping").numbers();
    List<Term> calls = calls(definition.field("aggCalls"), input::typed);
    PlannedOperator operator =
        reading
            .operator(kind)
            .with(Facet.KEY, input.typed(key))
            .with(Facet.ACCUMULATORS, calls)
            .with(Facet.LAYOUT, retractions(definition))
            .accumulating()
            .withTtl(reading.ttls());
    Term group = Term.of("a group by " + Term.labels(input.columns(key)), input.columns(key));
    List<Term> columns = new ArrayList<>(input.columns(key));
    if (kind == Kind.GROUP_AGGREGATE) {
      calls.forEach(call -> columns.add(Term.of(call.label(), call, group)));
    } else if (kind == Kind.INCREMENTAL_AGGREGATE) {
      columns.clear();
      reading
          .node()
          .field("finalAggGrouping")
          .numbers()
          .forEach(at -> columns.add(input.columns().get(key.get(at))));
    }
    return input
        .updatedBy(operator)
        .withGrain(group)
        .withColumns(reading.node(), reading.padded(columns, operator.meaning()));
  }

  /**
   * The last phase of a split distinct aggregation, which merges the incremental phase's results.
   */
  static Rows afterIncremental(Reading reading) {
    Rows input = reading.input();
    List<Integer> key = reading.node().field("grouping").numbers();
    PlannedOperator operator =
        reading
            .operator(Kind.GROUP_AGGREGATE)
            .with(Facet.KEY, input.typed(key))
            .with(
                Facet.ACCUMULATORS,
                calls(reading.node().field("aggCalls"), at -> Term.plain("partial result " + at)))
            .accumulating()
            .withTtl(reading.ttls());
    return input
        .updatedBy(operator)
        .withColumns(reading.node(), reading.padded(input.columns(key), operator.meaning()));
  }

  static Rows window(Reading reading, Reflected definition) {
    return windowed(
        reading,
        definition,
        Kind.WINDOW_AGGREGATE,
        reading.window(definition.field("windowing"), reading.input()));
  }

  /** GROUP BY TUMBLE(...) and its kin, which store their windows in another way. */
  static Rows groupWindow(Reading reading) {
    Reflected window = reading.node().field("window");
    int time = window.call("timeAttribute").call("getFieldIndex").number();
    List<String> sizes =
        Stream.of("size", "slide", "gap")
            .filter(window::has)
            .map(size -> size + " " + window.field(size))
            .collect(toList());
    String kind = window.kind().replace("GroupWindow", "").toLowerCase(Locale.ROOT);
    Term column = reading.input().columns().get(time);
    return windowed(
        reading,
        reading.node(),
        Kind.GROUP_WINDOW,
        Term.of(
            kind + " " + String.join(" ", sizes) + " on " + column.label(),
            kind,
            sizes,
            column,
            reading.zoneOf(reading.input().type(time))));
  }

  private static Rows windowed(Reading reading, Reflected definition, Kind kind, Term window) {
    Rows input = reading.input();
    List<Integer> key = definition.field("grouping").numbers();
    List<Term> calls = calls(definition.field("aggCalls"), input::typed);
    PlannedOperator operator =
        reading
            .operator(kind)
            .with(Facet.KEY, input.typed(key))
            .with(Facet.WINDOW, window)
            .with(Facet.ACCUMULATORS, calls)
            .with(Facet.LAYOUT, retractions(definition))
            .accumulating();
    Term group = Term.of(window.label(), input.columns(key), window);
    List<Term> columns = new ArrayList<>(input.columns(key));
    calls.forEach(call -> columns.add(Term.of(call.label(), call, group)));
    for (Reflected named : reading.node().field("namedWindowProperties").list()) {
      String property = named.call("getProperty").kind();
      columns.add(Term.of(property, property, window));
    }
    return input.finishedBy(operator).withGrain(group).withColumns(reading.node(), columns);
  }

  static Rows over(Reading reading) {
    Rows input = reading.input();
    Reflected spec = reading.node().field("overSpec");
    // A stream has one window for each node. Constants are numbered after the input's columns.
    Reflected group = spec.field("groups").list().get(0);
    List<Term> operands =
        new ArrayList<>(input.stored().subList(0, spec.field("originalInputFields").number()));
    operands.addAll(reading.formulas().ofAll(spec.field("constants")));
    Reflected lower = group.field("lowerBound");
    boolean unbounded = lower.call("isUnbounded").isTrue();
    String extent =
        unbounded || lower.call("isCurrentRow").isTrue()
            ? lower.toString()
            : reading.formulas(operands).of(lower.call("getOffset")).label() + " PRECEDING";
    Term frame = Term.plain((group.field("isRows").isTrue() ? "ROWS " : "RANGE ") + extent);
    List<Term> key = input.typed(spec.field("partition").field("fields").numbers());
    List<Term> calls = calls(group.field("aggCalls"), operands::get);
    List<Term> order = reading.order(group.field("sort"));
    PlannedOperator operator =
        reading
            .operator(Kind.OVER_AGGREGATE)
            .with(Facet.KEY, key)
            .with(Facet.ORDER, order)
            .with(Facet.WINDOW, frame)
            .with(Facet.ACCUMULATORS, calls);
    if (unbounded && Ranks.startsWithProcessingTime(group.field("sort"), input)) {
      // This one holds no rows back. The others expire by timers, which any TTL can take over.
      operator.accumulating().withTtl(reading.ttls());
    } else {
      List<Duration> ttls =
          unbounded || group.field("isRows").isTrue() ? reading.ttls() : List.of();
      operator.storingRows().expiringAfter(ttls).growingIf(ttls.contains(Duration.ZERO));
    }
    List<Term> columns = new ArrayList<>(input.columns());
    calls.forEach(call -> columns.add(Term.of(call.label(), call, key, order, frame)));
    return input.through(operator).withColumns(reading.node(), columns);
  }

  private static List<Term> calls(Reflected calls, IntFunction<Term> operand) {
    List<Term> terms = new ArrayList<>();
    for (Reflected call : calls.list()) {
      Reflected function = call.call("getAggregation");
      List<Term> arguments =
          call.call("getArgList").numbers().stream().map(operand::apply).collect(toList());
      int filter = call.field("filterArg").number();
      List<Term> condition = filter < 0 ? List.of() : List.of(operand.apply(filter));
      String distinct = call.call("isDistinct").isTrue() ? "DISTINCT " : "";
      String label =
          function.call("getName").toString().replace("$SUM0", "SUM")
              + "("
              + distinct
              + (arguments.isEmpty() ? "*" : Term.labels(arguments))
              + ")"
              + (filter < 0 ? "" : " FILTER (" + Term.labels(condition) + ")");
      terms.add(
          Term.of(
              label,
              Formulas.functionOf(function),
              distinct,
              arguments,
              condition,
              call.call("ignoreNulls")));
    }
    return terms;
  }

  /** Taking rows back needs a count, and other accumulators for such as MAX. */
  private static List<Term> retractions(Reflected definition) {
    if (!definition.field("needRetraction").isTrue()) {
      return List.of();
    }
    return List.of(
        Term.of(
            "with retractions",
            definition.has("aggCallNeedRetractions")
                ? definition.field("aggCallNeedRetractions").list()
                : List.of()));
  }
}
