package dev.weir.runtime.flink.plan;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.RecordingPlanner;
import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.Accumulators;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Expression;
import dev.weir.runtime.model.JoinNodes;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.model.PlanModel;
import dev.weir.runtime.model.RankNodes;
import dev.weir.runtime.model.RowNodes;
import dev.weir.runtime.model.Table;
import dev.weir.runtime.model.TableNodes;
import dev.weir.runtime.model.WrittenFilter;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.streaming.api.transformations.OneInputTransformation;
import org.apache.flink.table.api.TableConfig;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.config.ExecutionConfigOptions;
import org.apache.flink.table.api.config.TableConfigOptions;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.types.RowKind;
import org.jspecify.annotations.Nullable;

/** Walks Flink's exec nodes from each sink back to the sources, through the write gates. */
public final class PlanAdapter {
  private final TableConfig config;
  private final ExpressionAdapter expressions = new ExpressionAdapter();
  private final TableAdapter tables;
  private final AggregateAdapter aggregates;
  private final JoinAdapter joins;
  private final PlanModel model;
  private final Map<Reflected, Node> read = new HashMap<>();
  private final Map<Node, RowType> rowTypes = new HashMap<>();
  private final Map<Transformation<?>, Node> owners = new IdentityHashMap<>();

  /** Each query that was planned alone to go into a DataStream, by what its last node became. */
  private final Map<Transformation<?>, RecordingPlanner.Translation> beforeStreams =
      new IdentityHashMap<>();

  private final Map<Transformation<?>, Node> gates = new IdentityHashMap<>();

  public PlanAdapter(
      TableEnvironment environment, List<RecordingPlanner.Translation> translations) {
    config = environment.getConfig();
    tables = new TableAdapter(environment, translations);
    aggregates = new AggregateAdapter(RecordingPlanner.behind(environment), expressions);
    joins = new JoinAdapter(expressions, tables);
    List<Node> sinks = new ArrayList<>();
    for (RecordingPlanner.Translation translation : translations) {
      Reflected sink = translation.sink;
      if (sink.has("tableSinkSpec")
          && sink.field("tableSinkSpec").field("tableSink").is("ExternalDynamicSink")) {
        beforeStreams.put(ExecNodes.stepOf(lastOf(translation)), translation);
      } else {
        sinks.add(sink(translation));
      }
    }
    // A job that sets no zone runs in UTC on Managed Flink. The planning JVM's zone must not count.
    String zone = config.get(TableConfigOptions.LOCAL_TIME_ZONE);
    model =
        new PlanModel(
            sinks,
            (zone.equals("default") ? ZoneOffset.UTC : ZoneId.of(zone).normalized()).getId(),
            config.get(ExecutionConfigOptions.TABLE_EXEC_MINIBATCH_ENABLED),
            config.get(ExecutionConfigOptions.TABLE_EXEC_LEGACY_CAST_BEHAVIOUR).isEnabled());
  }

  public PlanModel model() {
    return model;
  }

  /** The node that each transformation is a part of. */
  public Map<Transformation<?>, Node> owners() {
    return owners;
  }

  /** The types of a node's output. */
  public List<LogicalType> typesOf(Node node) {
    return requireNonNull(rowTypes.get(node)).getChildren();
  }

  public List<LogicalType> typesOf(Accumulators accumulators) {
    return aggregates.behind(accumulators).types();
  }

  /** The value with which a field of the accumulators begins, in Flink's internal form. */
  public @Nullable Object initialValue(Accumulators accumulators, int field) {
    return aggregates.behind(accumulators).initialValue(field);
  }

  private Node nodeOf(Reflected exec) {
    Node node = read.get(exec);
    if (node == null) {
      node = convert(exec);
      read.put(exec, node);
      rowTypes.put(node, ExecNodes.typeOf(exec));
      if (!(node instanceof TableNodes.StreamScan)) {
        own(exec, node);
      }
    }
    return node;
  }

  private void own(Reflected exec, Node node) {
    ExecNodes.stepsOf(exec).forEach(step -> owners.putIfAbsent(step, node));
  }

  private Node convert(Reflected node) {
    if (node.kind().startsWith("StreamExecGlobal")
        || node.is("StreamExecIncrementalGroupAggregate")) {
      return laterPhase(node);
    }
    Node.Header header = header(node, inputsOf(node));
    switch (node.kind()) {
      case "StreamExecTableSourceScan":
        return node.field("tableSourceSpec").field("tableSource").is("ExternalDynamicSource")
            ? new TableNodes.StreamScan(header(node, List.of(streamBefore(node))))
            : tables.scan(header, node, expressions);
      case "StreamExecGroupAggregate":
      case "StreamExecGroupTableAggregate":
        return aggregates.group(header, node, node);
      case "StreamExecWindowAggregate":
        return aggregates.window(header, node, node);
      case "StreamExecGroupWindowAggregate":
        return aggregates.groupWindow(header, node);
      case "StreamExecOverAggregate":
        return aggregates.over(header, node);
      case "StreamExecDeduplicate":
        return RankAdapter.deduplicate(header, node);
      case "StreamExecWindowDeduplicate":
        return RankAdapter.windowDeduplicate(header, node);
      case "StreamExecRank":
      case "StreamExecLimit":
      case "StreamExecSortLimit":
      case "StreamExecWindowRank":
        return RankAdapter.rank(header, node);
      case "StreamExecChangelogNormalize":
        return new RankNodes.Normalize(header, node.field("uniqueKeys").numbers());
      case "StreamExecTemporalSort":
        return new RankNodes.Sort(header, WindowAdapter.orderOf(node.field("sortSpec")));
      case "StreamExecMatch":
        return RankAdapter.match(header, node, expressions);
      case "StreamExecJoin":
        return joins.regular(header, node);
      case "StreamExecIntervalJoin":
        return joins.interval(header, node);
      case "StreamExecTemporalJoin":
        return joins.temporal(header, node);
      case "StreamExecWindowJoin":
        return joins.window(header, node);
      case "StreamExecLookupJoin":
        return joins.lookup(header, node);
      default:
        return rowByRow(header, node);
    }
  }

  private Node rowByRow(Node.Header header, Reflected node) {
    switch (node.kind()) {
      case "StreamExecExchange":
      case "StreamExecDropUpdateBefore":
      case "StreamExecMiniBatchAssigner":
      case "StreamExecWatermarkAssigner":
        return new RowNodes.Forward(header);
      case "StreamExecCalc":
        return new RowNodes.Calc(
            header,
            expressions.ofAll(node.field("projection")),
            expressions.ofField(node, "condition"),
            false);
      case "StreamExecAsyncCalc":
        return new RowNodes.Calc(header, expressions.ofAll(node.field("projection")), null, true);
      case "StreamExecCorrelate":
        return new RowNodes.Correlate(
            header,
            (Expression.Call) expressions.of(node.field("invocation")),
            expressions.ofField(node, "condition"),
            JoinAdapter.typeOf(node) != JoinNodes.Type.INNER);
      case "StreamExecExpand":
        return new RowNodes.Expand(
            header,
            node.field("projects").list().stream().map(expressions::ofAll).collect(toList()));
      case "StreamExecUnion":
        return new RowNodes.Union(header);
      case "StreamExecWindowTableFunction":
        return new RowNodes.WindowFunction(
            header, WindowAdapter.of(node.field("windowingStrategy")));
      default:
        return new RowNodes.Unknown(header, node.call("getDescription").toString());
    }
  }

  /** An aggregation's phase after an exchange. It takes the place of its local phase too. */
  private Node laterPhase(Reflected node) {
    Reflected before = ExecNodes.inputsOf(ExecNodes.inputsOf(node).get(0)).get(0);
    if (!before.kind().startsWith("StreamExecLocal")) {
      return aggregates.afterIncremental(header(node, inputsOf(node)), node);
    }
    Node.Header header = header(node, inputsOf(before));
    if (node.is("StreamExecGlobalWindowAggregate")) {
      return aggregates.window(header, node, before);
    }
    return node.is("StreamExecGlobalGroupAggregate")
        ? aggregates.group(header, node, before)
        : aggregates.incremental(header, node, before);
  }

  /** The gate or the router whose DataStream a scan reads. */
  private Node streamBefore(Reflected scan) {
    Transformation<?> step = ExecNodes.stepOf(scan);
    while (!beforeStreams.containsKey(step) && step.getInputs().size() == 1) {
      step = step.getInputs().get(0);
    }
    Node stream = gates.get(step);
    if (stream == null) {
      List<RecordingPlanner.Translation> queries = queriesBefore(step).collect(toList());
      Node.Header header =
          header(scan, queries.stream().map(query -> nodeOf(lastOf(query))).collect(toList()));
      List<WrittenFilter> filters =
          queries.stream()
              .flatMap(query -> WrittenFilters.of(query.written).stream())
              .collect(toList());
      if (beforeStreams.containsKey(step)) {
        stream = new TableNodes.Gate(header, filters);
      } else {
        stream = new TableNodes.Router(header, step.getName(), filters);
        owners.put(step, stream);
      }
      gates.put(step, stream);
    }
    return stream;
  }

  private Stream<RecordingPlanner.Translation> queriesBefore(Transformation<?> step) {
    RecordingPlanner.Translation query = beforeStreams.get(step);
    return query != null
        ? Stream.of(query)
        : step.getInputs().stream().flatMap(this::queriesBefore);
  }

  private Node sink(RecordingPlanner.Translation translation) {
    Reflected node = translation.sink;
    Node input = nodeOf(lastOf(translation));
    Node sink;
    if (node.has("tableSinkSpec")) {
      Reflected spec = node.field("tableSinkSpec");
      Table table = tables.ofSink(spec);
      // A batch job's sink has no such field.
      List<Integer> upsertKey =
          node.has("inputUpsertKey")
              ? node.optional("inputUpsertKey").map(Reflected::numbers).orElse(List.of())
              : List.of();
      for (Transformation<?> step : ExecNodes.stepsOf(node)) {
        if (step instanceof OneInputTransformation
            && step.getName().startsWith("SinkMaterializer")) {
          List<Integer> key =
              Arrays.stream(TableAdapter.resolved(spec).getResolvedSchema().getPrimaryKeyIndexes())
                  .boxed()
                  .collect(toList());
          // It stores rows in the sink's types, which may be wider than its input's.
          RowType stored =
              RowType.of(
                  new Reflected(((OneInputTransformation<?, ?>) step).getOperator())
                      .field("serializer")
                      .field("types")
                      .as(LogicalType[].class));
          List<ColumnType> types =
              stored.getChildren().stream().map(TypeAdapter::of).collect(toList());
          input =
              new TableNodes.Materializer(
                  new Node.Header(List.of(input), input.names, types, ttlsOf(node, 1)),
                  table,
                  key,
                  upsertKey);
          rowTypes.put(input, stored);
          owners.put(step, input);
        }
      }
      List<String> names =
          DataType.getFieldNames(
              TableAdapter.resolved(spec).getResolvedSchema().toSinkRowDataType());
      sink =
          new TableNodes.Sink(
              new Node.Header(List.of(input), names, input.types, List.of()),
              table,
              WrittenFilters.of(translation.written),
              !node.field("inputChangelogMode")
                  .as(ChangelogMode.class)
                  .containsOnly(RowKind.INSERT),
              upsertKey);
    } else {
      sink =
          new RowNodes.Unknown(
              new Node.Header(List.of(input), List.of(), List.of(), List.of()),
              node.call("getDescription").toString());
    }
    own(node, sink);
    return sink;
  }

  private static Reflected lastOf(RecordingPlanner.Translation query) {
    return ExecNodes.inputsOf(query.sink).get(0);
  }

  private List<Node> inputsOf(Reflected node) {
    return ExecNodes.inputsOf(node).stream().map(this::nodeOf).collect(toList());
  }

  private Node.Header header(Reflected node, List<Node> inputs) {
    RowType type = ExecNodes.typeOf(node);
    return new Node.Header(
        inputs,
        type.getFieldNames(),
        type.getChildren().stream().map(TypeAdapter::of).collect(toList()),
        ttlsOf(node, inputs.size()));
  }

  private List<Duration> ttlsOf(Reflected node, int inputs) {
    List<Duration> ttls =
        new ArrayList<>(Collections.nCopies(inputs, config.getIdleStateRetention()));
    if (node.has("stateMetadataList")) {
      for (Reflected state :
          node.optional("stateMetadataList").map(Reflected::list).orElse(List.of())) {
        ttls.set(state.field("stateIndex").number(), state.field("stateTtl").as(Duration.class));
      }
    }
    return ttls;
  }
}
