package dev.weir.runtime.iceberg.catalog;

import dev.weir.runtime.iceberg.commit.Committers;
import dev.weir.sql.SqlException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.DataStreamSink;
import org.apache.flink.table.api.config.ExecutionConfigOptions;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.catalog.UniqueConstraint;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.ProviderContext;
import org.apache.flink.table.connector.sink.DataStreamSinkProvider;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.sink.abilities.SupportsOverwrite;
import org.apache.flink.table.connector.sink.abilities.SupportsPartitioning;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.TableLoader;
import org.apache.iceberg.flink.sink.FlinkSink;
import software.amazon.awssdk.core.interceptor.Context;

/**
 * Iceberg's first sink, on the view of the table that the script declares. It is never the newer
 * sink, which keeps other state and can drop commits after an empty start.
 */
final class DeclaredTableSink implements DynamicTableSink, SupportsPartitioning, SupportsOverwrite {
  private final TableLoader loader;
  private final Table view;
  private final DynamicTableFactory.Context table;
  private final IcebergTables.Mode mode;
  private boolean overwrite;

  DeclaredTableSink(
      TableLoader loader, Table view, DynamicTableFactory.Context table, IcebergTables.Mode mode) {
    this.loader = loader;
    this.view = view;
    this.table = table;
    this.mode = mode;
  }

  /**
   * With no key, Iceberg would store a retraction as one more row. A plan has its own words for
   * that.
   */
  @Override
  public ChangelogMode getChangelogMode(ChangelogMode requested) {
    boolean keyless = key().isEmpty() && view.schema().identifierFieldIds().isEmpty();
    return keyless && mode == IcebergTables.Mode.APPLY ? ChangelogMode.insertOnly() : requested;
  }

  @Override
  public SinkRuntimeProvider getSinkRuntimeProvider(Context context) {
    if (overwrite && !context.isBounded()) {
      throw new SqlException(
          "INSERT OVERWRITE into an Iceberg table needs SET 'execution.runtime-mode' = 'batch'.");
    }
    return new DataStreamSinkProvider() {
      @Override
      public DataStreamSink<?> consumeDataStream(
          ProviderContext provider, DataStream<RowData> rows) {
        return append(rows);
      }
    };
  }

  private DataStreamSink<?> append(DataStream<RowData> rows) {
    Map<String, String> options = table.getCatalogTable().getOptions();
    DataStreamSink<?> sink =
        FlinkSink.forRowData(rows)
            .tableLoader(loader)
            .table(view)
            .resolvedSchema(
                ResolvedSchema.of(
                    table.getCatalogTable().getResolvedSchema().getColumns().stream()
                        .filter(Column::isPhysical)
                        .collect(Collectors.toList())))
            .equalityFieldColumns(key())
            .overwrite(overwrite)
            .setAll(options)
            .setSnapshotProperties(Committers.propertiesFor(view, WeirOptions.of(options, view)))
            .flinkConf(table.getConfiguration())
            .append();
    // Flink keeps a retraction before its update only for a sink with a key and a materializer.
    if (!key().isEmpty()
        && table.getConfiguration().get(ExecutionConfigOptions.TABLE_EXEC_SINK_UPSERT_MATERIALIZE)
            != ExecutionConfigOptions.UpsertMaterialize.NONE) {
      RetractingWriters.install(sink.getTransformation());
    }
    return sink;
  }

  /** Only a table with 'connector' = 'iceberg' can have another key than the real table. */
  private List<String> key() {
    return table
        .getCatalogTable()
        .getResolvedSchema()
        .getPrimaryKey()
        .map(UniqueConstraint::getColumns)
        .orElse(List.of());
  }

  /** The writer finds each row's partition itself. */
  @Override
  public void applyStaticPartition(Map<String, String> partition) {}

  @Override
  public void applyOverwrite(boolean wanted) {
    overwrite = wanted;
  }

  @Override
  public DynamicTableSink copy() {
    DeclaredTableSink copy = new DeclaredTableSink(loader, view, table, mode);
    copy.overwrite = overwrite;
    return copy;
  }

  @Override
  public String asSummaryString() {
    return "Iceberg table sink";
  }
}
