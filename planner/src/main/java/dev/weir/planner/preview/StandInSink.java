package dev.weir.planner.preview;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.streaming.api.functions.sink.SinkFunction;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.sink.SinkFunctionProvider;
import org.apache.flink.table.connector.sink.abilities.SupportsPartitioning;
import org.apache.flink.table.connector.sink.abilities.SupportsWritingMetadata;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;

/** A sink that keeps its rows, and takes the kinds of change that the real connector takes. */
@SuppressWarnings("deprecation")
final class StandInSink implements DynamicTableSink, SupportsWritingMetadata, SupportsPartitioning {
  private final String session;
  private final String name;
  private final DynamicTableSink real;
  private final ResolvedSchema schema;
  private RowType type;

  StandInSink(
      String session, String name, DynamicTableSink real, RowType type, ResolvedSchema schema) {
    this.session = session;
    this.name = name;
    this.real = real;
    this.type = type;
    this.schema = schema;
  }

  @Override
  public ChangelogMode getChangelogMode(ChangelogMode requested) {
    return real.getChangelogMode(requested);
  }

  @Override
  public Map<String, DataType> listWritableMetadata() {
    Map<String, DataType> known =
        new LinkedHashMap<>(
            real instanceof SupportsWritingMetadata writing
                ? writing.listWritableMetadata()
                : Map.of());
    StandInSource.metadataColumns(schema)
        .forEach((key, column) -> known.replace(key, column.getDataType()));
    return known;
  }

  @Override
  public void applyWritableMetadata(List<String> keys, DataType consumed) {
    RowType given = (RowType) consumed.getLogicalType();
    List<String> names =
        new ArrayList<>(given.getFieldNames().subList(0, given.getFieldCount() - keys.size()));
    keys.forEach(
        key -> names.add(requireNonNull(StandInSource.metadataColumns(schema).get(key)).getName()));
    type =
        RowType.of(given.getChildren().toArray(LogicalType[]::new), names.toArray(String[]::new));
  }

  /** The planner has put a static partition's values into the rows. */
  @Override
  public void applyStaticPartition(Map<String, String> partition) {}

  @Override
  public SinkRuntimeProvider getSinkRuntimeProvider(Context context) {
    return SinkFunctionProvider.of(new Keeper(session, name, type));
  }

  @Override
  public DynamicTableSink copy() {
    return new StandInSink(session, name, real, type, schema);
  }

  @Override
  public String asSummaryString() {
    return real.asSummaryString();
  }

  record Keeper(String session, String name, RowType type) implements SinkFunction<RowData> {
    @Override
    public void invoke(RowData row, SinkFunction.Context context) {
      requireNonNull(PreviewSession.of(session).sinks().get(name))
          .add(row.getRowKind(), JsonConverter.fromRow(row, type));
    }
  }
}
