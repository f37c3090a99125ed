package dev.weir.runtime.view;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.call.ItemLayout;
import dev.weir.runtime.gate.GateOperator;
import dev.weir.runtime.operator.OperatorConfig;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.table.api.Expressions;
import org.apache.flink.table.api.Schema;
import org.apache.flink.table.api.Table;
import org.apache.flink.table.api.bridge.internal.AbstractStreamTableEnvironmentImpl;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.table.api.config.ExecutionConfigOptions;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ContextResolvedTable;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.catalog.UniqueConstraint;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.expressions.Expression;
import org.apache.flink.table.operations.ExternalQueryOperation;
import org.apache.flink.table.runtime.typeutils.InternalTypeInfo;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.types.utils.DataTypeUtils;
import org.apache.flink.types.Row;

/** Leads a query's rows through a gate and back into a table, with their traits. */
final class GateBoundary {
  private final StreamTableEnvironment tables;
  private final Table query;
  private final QueryTraits traits;
  private final Map<String, DataType> columns = new LinkedHashMap<>();

  GateBoundary(StreamTableEnvironment tables, Table query) {
    this.tables = tables;
    this.query = query;
    traits = QueryTraits.of(tables, query);
    for (Column column : query.getResolvedSchema().getColumns()) {
      columns.put(column.getName(), DataTypeUtils.removeTimeAttribute(column.getDataType()));
    }
  }

  List<String> columnNames() {
    return List.copyOf(columns.keySet());
  }

  Set<String> processingTimes() {
    return traits.processingTimes();
  }

  /** The calls' layouts, by the index of their columns. */
  Map<Integer, ItemLayout> layouts(Map<String, CallSite> calls, OperatorConfig config) {
    Map<Integer, ItemLayout> layouts = new TreeMap<>();
    calls.forEach(
        (name, call) -> {
          List<LogicalType> arguments =
              requireNonNull(columns.get(name)).getLogicalType().getChildren();
          layouts.put(columnNames().indexOf(name), call.layout(arguments, config));
        });
    return layouts;
  }

  @SuppressWarnings("unchecked")
  Transformation<RowData> gate(Map<Integer, ItemLayout> layouts, OperatorConfig config) {
    DataStream<?> external = toStream();
    // The last step converts to Row. The gate reads from the step before, and saves the cost.
    Transformation<RowData> internal =
        (Transformation<RowData>) external.getTransformation().getInputs().get(0);
    GateOperator gate =
        new GateOperator(
            RowType.of(
                columns.values().stream().map(DataType::getLogicalType).toArray(LogicalType[]::new),
                columnNames().toArray(String[]::new)),
            layouts,
            config);
    DataStream<RowData> output =
        new DataStream<>(external.getExecutionEnvironment(), internal)
            .transform("WriteGate", InternalTypeInfo.of(gate.outputType()), gate);
    // Any other parallelism would deal the rows out, and undo their order.
    output
        .getTransformation()
        .setParallelism(internal.getParallelism(), internal.isParallelismConfigured());

    return output.getTransformation();
  }

  // Flink declares a stream of Row, but goes by the stream's type and takes RowData as it is.
  @SuppressWarnings("unchecked")
  Table after(Transformation<?> gate) {
    DataStream<?> output =
        new DataStream<>(((AbstractStreamTableEnvironmentImpl) tables).execEnv(), gate);
    Schema.Builder schema = Schema.newBuilder();
    traits.eventTimes().stream()
        .findFirst()
        .ifPresent(time -> schema.watermark(time, "SOURCE_WATERMARK()"));
    return withKey(
        tables.fromChangelogStream((DataStream<Row>) output, schema.build(), traits.changelog()));
  }

  private DataStream<Row> toStream() {
    boolean miniBatch = tables.getConfig().get(ExecutionConfigOptions.TABLE_EXEC_MINIBATCH_ENABLED);
    // Planned alone, mini-batching would see no use for watermarks and put clock ticks in their
    // place. Every row would then be late for a window after the gate.
    boolean suspend = miniBatch && !traits.eventTimes().isEmpty();
    if (suspend) {
      tables.getConfig().set(ExecutionConfigOptions.TABLE_EXEC_MINIBATCH_ENABLED, false);
    }
    DataStream<Row> stream = tables.toChangelogStream(withOneEventTime());
    if (suspend) {
      tables.getConfig().set(ExecutionConfigOptions.TABLE_EXEC_MINIBATCH_ENABLED, true);
    }
    return stream;
  }

  /** A DataStream has one event time. An interval join gives two, of which the first stays one. */
  private Table withOneEventTime() {
    if (traits.eventTimes().size() < 2) {
      return query;
    }
    List<Expression> items = new ArrayList<>();
    columns.forEach(
        (name, type) ->
            items.add(
                traits.eventTimes().indexOf(name) > 0
                    ? Expressions.$(name).cast(type).as(name)
                    : Expressions.$(name)));
    return query.select(items.toArray(Expression[]::new));
  }

  /**
   * A declared primary key must be NOT NULL, which a derived one need not be. So it is set after.
   */
  private Table withKey(Table table) {
    if (traits.key().isEmpty() || traits.key().stream().anyMatch(CarriedColumns::isCarried)) {
      return table;
    }
    ExternalQueryOperation<?> source = (ExternalQueryOperation<?>) table.getQueryOperation();
    ResolvedCatalogTable plain = source.getContextResolvedTable().getResolvedTable();
    ResolvedSchema keyed =
        new ResolvedSchema(
            plain.getResolvedSchema().getColumns(),
            plain.getResolvedSchema().getWatermarkSpecs(),
            UniqueConstraint.primaryKey("gate_key", traits.key()));
    return ((TableEnvironmentImpl) tables)
        .createTable(
            new ExternalQueryOperation<>(
                ContextResolvedTable.anonymous(
                    "gate", new ResolvedCatalogTable(plain.getOrigin(), keyed)),
                source.getDataStream(),
                source.getPhysicalDataType(),
                source.isTopLevelRecord(),
                source.getChangelogMode()));
  }
}
