package dev.weir.runtime.state;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.streaming.api.functions.source.InputFormatSourceFunction;
import org.apache.flink.streaming.api.transformations.LegacySourceTransformation;
import org.apache.flink.streaming.api.transformations.OneInputTransformation;
import org.apache.flink.streaming.api.transformations.WithBoundedness;
import org.apache.flink.table.api.TableConfig;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.ContextResolvedTable;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.types.RowKind;

/** Walks the planner's exec nodes from each sink back to the sources, through the write gates. */
final class PlanReader {
  private final TableConfig config;
  private final CatalogManager catalogs;
  private final Map<Reflected, Rows> read = new HashMap<>();
  private final List<PlannedOperator> operators = new ArrayList<>();
  private final Map<Transformation<?>, PlannedOperator> owners = new IdentityHashMap<>();

  /** The last node of each query that was planned alone to go into a gate, by what it became. */
  private final Map<Transformation<?>, Reflected> beforeGates = new IdentityHashMap<>();

  private final Map<Reflected, PlannedOperator> gates = new HashMap<>();

  PlanReader(TableEnvironment tables, List<Reflected> sinks) {
    config = tables.getConfig();
    catalogs = ((TableEnvironmentImpl) tables).getCatalogManager();
    int inserts = 0;
    for (Reflected sink : sinks) {
      if (sink.has("tableSinkSpec")
          && sink.field("tableSinkSpec").field("tableSink").is("ExternalDynamicSink")) {
        Reflected last = inputsOf(sink).get(0);
        beforeGates.put(stepOf(last), last);
      } else {
        PlannedOperator operator = sink(reading(sink, sink));
        operator.feeds(operator, inserts++);
      }
    }
  }

  /** Each comes after those that feed it. */
  List<PlannedOperator> operators() {
    return operators;
  }

  Map<Transformation<?>, PlannedOperator> owners() {
    return owners;
  }

  private Rows rowsOf(Reflected node) {
    Rows rows = read.get(node);
    if (rows == null) {
      rows =
          node.kind().startsWith("StreamExecGlobal")
                  || node.is("StreamExecIncrementalGroupAggregate")
              ? laterPhase(node)
              : rowsOf(reading(node, node));
      read.put(node, rows);
    }
    return rows;
  }

  private Rows rowsOf(Reading reading) {
    switch (reading.node().kind().replace("StreamExec", "")) {
      case "TableSourceScan":
        return scan(reading);
      case "Exchange":
      case "DropUpdateBefore":
      case "MiniBatchAssigner":
      case "WatermarkAssigner":
        return reading.input();
      case "Calc":
        return Projections.calc(reading);
      case "AsyncCalc":
        return Projections.asyncCalc(reading);
      case "Correlate":
        return Projections.correlate(reading);
      case "Expand":
        return Projections.expand(reading);
      case "Union":
        return Projections.union(reading);
      case "WindowTableFunction":
        return Projections.windowFunction(reading);
      case "GroupAggregate":
        return Aggregates.group(reading, reading.node(), Kind.GROUP_AGGREGATE);
      case "GroupTableAggregate":
        return Aggregates.group(reading, reading.node(), Kind.TABLE_AGGREGATE);
      case "WindowAggregate":
        return Aggregates.window(reading, reading.node());
      case "GroupWindowAggregate":
        return Aggregates.groupWindow(reading);
      case "OverAggregate":
        return Aggregates.over(reading);
      case "Deduplicate":
        return Ranks.deduplicate(reading);
      case "Rank":
      case "Limit":
      case "SortLimit":
        return Ranks.topN(reading);
      case "WindowRank":
        return Ranks.windowTopN(reading);
      case "WindowDeduplicate":
        return Ranks.windowDeduplicate(reading);
      case "ChangelogNormalize":
        return Ranks.normalize(reading);
      case "TemporalSort":
        return Ranks.sort(reading);
      case "Match":
        return Ranks.match(reading);
      case "Join":
        return Joins.regular(reading);
      case "IntervalJoin":
        return Joins.interval(reading);
      case "TemporalJoin":
        return Joins.temporal(reading);
      case "WindowJoin":
        return Joins.window(reading);
      case "LookupJoin":
        return Joins.lookup(reading, catalogs);
      default:
        return other(reading);
    }
  }

  /** An aggregation's phase after an exchange. */
  private Rows laterPhase(Reflected node) {
    Reflected before = inputsOf(inputsOf(node).get(0)).get(0);
    if (!before.kind().startsWith("StreamExecLocal")) {
      return Aggregates.afterIncremental(reading(node, node));
    }
    Reading reading = reading(node, before);
    return node.is("StreamExecGlobalWindowAggregate")
        ? Aggregates.window(reading, before)
        : Aggregates.group(
            reading,
            before,
            node.is("StreamExecGlobalGroupAggregate")
                ? Kind.GROUP_AGGREGATE
                : Kind.INCREMENTAL_AGGREGATE);
  }

  private Rows scan(Reading reading) {
    Reflected node = reading.node();
    Reflected spec = node.field("tableSourceSpec");
    if (spec.field("tableSource").is("ExternalDynamicSource")) {
      return gate(node);
    }
    ContextResolvedTable table = spec.field("contextResolvedTable").as(ContextResolvedTable.class);
    Endpoint endpoint = new Endpoint(table, catalogs);
    PlannedOperator source =
        reading.operator(Kind.SOURCE).on(endpoint).with(Facet.TABLES, endpoint.identity());
    source.describe(node.call("getDescription").toString());
    if (isEndingGenerator(spec.field("tableSource"), endpoint)
        || stepsOf(node).stream().anyMatch(PlanReader::isBounded)) {
      source.markBounded();
    }
    if (!table.getResolvedSchema().getWatermarkSpecs().isEmpty()
        && !Watermarks.hasIdleTimeout(reading)) {
      source.markHoldingWatermarksWhenIdle();
    }
    List<Term> columns =
        node.call("getOutputType").as(RowType.class).getFieldNames().stream()
            .map(name -> endpoint.column(table.getResolvedSchema(), name))
            .collect(toList());
    Rows rows = Rows.from(source, endpoint.identity()).withColumns(node, columns);
    ChangelogMode changes = spec.field("tableSource").as(ScanTableSource.class).getChangelogMode();
    return changes.containsOnly(RowKind.INSERT) ? rows : rows.updatedBy(source);
  }

  /** datagen ends without saying so. A hint can give it its number of rows. */
  private static boolean isEndingGenerator(Reflected source, Endpoint table) {
    return source.is("DataGenTableSource")
        && (source.optional("numberOfRows").isPresent()
            || table.options().keySet().stream().anyMatch(key -> key.matches("fields\\..*\\.end")));
  }

  /** Flink calls an input format, such as JDBC's, unbounded, though it always ends. */
  @SuppressWarnings("deprecation")
  private static boolean isBounded(Transformation<?> step) {
    return (step instanceof WithBoundedness
            && ((WithBoundedness) step).getBoundedness() == Boundedness.BOUNDED)
        || (step instanceof LegacySourceTransformation
            && ((LegacySourceTransformation<?>) step).getOperator().getUserFunction()
                instanceof InputFormatSourceFunction);
  }

  /** A gate keeps nothing and hands each column on in its place. */
  private Rows gate(Reflected scan) {
    Transformation<?> step = stepOf(scan);
    while (!beforeGates.containsKey(step)) {
      if (step.getInputs().size() > 1) {
        return router(scan, step);
      }
      step = step.getInputs().get(0);
    }
    Reflected last = requireNonNull(beforeGates.get(step));
    Rows before = rowsOf(last);
    PlannedOperator gate = gates.get(last);
    if (gate == null) {
      gate = new PlannedOperator(Kind.WRITE_GATE, List.of(before));
      gates.put(last, gate);
      operators.add(gate);
    }
    return before.through(gate).withColumns(scan, before.columns());
  }

  /** The operator in which the tables of a stream function meet. Its rows are never taken back. */
  private Rows router(Reflected scan, Transformation<?> step) {
    List<Rows> inputs = queriesBefore(step).map(this::rowsOf).collect(toList());
    PlannedOperator router = owners.get(step);
    if (router == null) {
      router = new PlannedOperator(Kind.ROUTER, inputs).with(Facet.RULE, step.getName());
      owners.put(step, router);
      operators.add(router);
    }
    Term meaning = router.meaning();
    return Rows.merged(inputs)
        .finishedBy(router)
        .withGrain(meaning)
        .withColumns(scan, reading(scan, scan).padded(List.of(), meaning));
  }

  private Stream<Reflected> queriesBefore(Transformation<?> step) {
    Reflected last = beforeGates.get(step);
    return last != null ? Stream.of(last) : step.getInputs().stream().flatMap(this::queriesBefore);
  }

  /** Known only by its description, aliases and all. */
  private Rows other(Reading reading) {
    Term described = Term.plain(reading.node().call("getDescription"));
    PlannedOperator operator =
        reading.operator(Kind.OTHER).with(Facet.RULE, described).storingRows();
    return Rows.merged(reading.inputs())
        .madeBy(operator)
        .withGrain(described)
        .withColumns(reading.node(), reading.padded(List.of(), operator.meaning()));
  }

  private PlannedOperator sink(Reading reading) {
    Reflected node = reading.node();
    if (!node.has("tableSinkSpec")) {
      return reading.operator(Kind.OTHER).with(Facet.RULE, node.call("getDescription").toString());
    }
    ContextResolvedTable table =
        node.field("tableSinkSpec").field("contextResolvedTable").as(ContextResolvedTable.class);
    Endpoint endpoint = new Endpoint(table, catalogs);
    Rows input = reading.input();
    // A batch job's sink has no such field.
    List<Integer> upsertKey =
        node.has("inputUpsertKey")
            ? node.optional("inputUpsertKey").map(Reflected::numbers).orElse(List.of())
            : List.of();
    List<Transformation<?>> steps = stepsOf(node);
    for (Transformation<?> step : steps) {
      if (step instanceof OneInputTransformation && step.getName().startsWith("SinkMaterializer")) {
        List<Integer> key =
            Arrays.stream(table.getResolvedSchema().getPrimaryKeyIndexes())
                .boxed()
                .collect(toList());
        List<Term> unique = input.columns(upsertKey);
        PlannedOperator materializer =
            new PlannedOperator(Kind.MATERIALIZE, List.of(input))
                .on(endpoint)
                .with(Facet.TARGET, endpoint.identity())
                .with(Facet.KEY, input.typed(key))
                .with(Facet.LAYOUT, unique)
                .storingRows()
                .withTtl(reading.ttls());
        operators.add(materializer);
        owners.put(step, materializer);
        input = input.through(materializer);
      }
    }
    PlannedOperator sink =
        new PlannedOperator(Kind.SINK, List.of(input))
            .on(endpoint)
            .with(Facet.TARGET, endpoint.identity());
    if (!node.field("inputChangelogMode").as(ChangelogMode.class).containsOnly(RowKind.INSERT)) {
      List<String> names = DataType.getFieldNames(table.getResolvedSchema().toSinkRowDataType());
      sink.takingChanges(upsertKey.stream().map(names::get).collect(toList()));
    }
    register(sink, node);
    return sink;
  }

  private Reading reading(Reflected node, Reflected fedLike) {
    return new Reading(
        node,
        inputsOf(fedLike).stream().map(this::rowsOf).collect(toList()),
        config,
        this::register);
  }

  private void register(PlannedOperator operator, Reflected node) {
    operators.add(operator);
    stepsOf(node).forEach(step -> owners.putIfAbsent(step, operator));
  }

  /** The transformations that the node itself became. */
  private static List<Transformation<?>> stepsOf(Reflected node) {
    Set<Transformation<?>> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    inputsOf(node).forEach(input -> seen.add(stepOf(input)));
    List<Transformation<?>> steps = new ArrayList<>();
    Deque<Transformation<?>> open = new ArrayDeque<>(List.of(stepOf(node)));
    while (!open.isEmpty()) {
      Transformation<?> step = open.pop();
      if (seen.add(step)) {
        steps.add(step);
        open.addAll(step.getInputs());
      }
    }
    return steps;
  }

  private static Transformation<?> stepOf(Reflected node) {
    return node.field("transformation").as(Transformation.class);
  }

  private static List<Reflected> inputsOf(Reflected node) {
    return node.call("getInputEdges").list().stream()
        .map(edge -> edge.call("getSource"))
        .collect(toList());
  }
}
