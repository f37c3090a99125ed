package dev.weir.planner.edits;

import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.streaming.api.functions.sink.RichSinkFunction;
import org.apache.flink.streaming.api.functions.sink.SinkFunction;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.sink.SinkFunctionProvider;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.LookupTableSource;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.connector.source.SourceFunctionProvider;
import org.apache.flink.table.connector.source.abilities.SupportsProjectionPushDown;
import org.apache.flink.table.connector.source.abilities.SupportsWatermarkPushDown;
import org.apache.flink.table.connector.source.lookup.LookupFunctionProvider;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.factories.DynamicTableSinkFactory;
import org.apache.flink.table.factories.DynamicTableSourceFactory;
import org.apache.flink.table.functions.LookupFunction;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.types.RowKind;

/**
 * The connector {@code feed}: a source of a {@link Feed}'s table, a lookup, and a sink into the
 * {@link Run}.
 */
public final class FeedConnector implements DynamicTableSourceFactory, DynamicTableSinkFactory {
  @Override
  public String factoryIdentifier() {
    return "feed";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of();
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return Set.of();
  }

  @Override
  public DynamicTableSource createDynamicTableSource(Context context) {
    return new Source(
        context.getCatalogTable().getOptions().get("topic"), context.getPhysicalRowDataType());
  }

  @Override
  public DynamicTableSink createDynamicTableSink(Context context) {
    return new Sink(
        context.getObjectIdentifier().getObjectName(),
        (RowType) context.getPhysicalRowDataType().getLogicalType(),
        context.getPrimaryKeyIndexes().length > 0);
  }

  /** It makes its own watermarks, so that they do not depend on the clock. */
  @SuppressWarnings("deprecation")
  private static final class Source
      implements ScanTableSource,
          LookupTableSource,
          SupportsProjectionPushDown,
          SupportsWatermarkPushDown {
    private final String table;
    private DataType type;

    Source(String table, DataType type) {
      this.table = table;
      this.type = type;
    }

    @Override
    public ChangelogMode getChangelogMode() {
      return switch (table) {
        case "users" ->
            ChangelogMode.newBuilder()
                .addContainedKind(RowKind.UPDATE_AFTER)
                .addContainedKind(RowKind.DELETE)
                .build();
        case "accounts" -> ChangelogMode.all();
        default -> ChangelogMode.insertOnly();
      };
    }

    @Override
    public ScanRuntimeProvider getScanRuntimeProvider(ScanContext context) {
      return SourceFunctionProvider.of(
          new FeedSource(table, (RowType) type.getLogicalType()), false);
    }

    @Override
    public LookupRuntimeProvider getLookupRuntimeProvider(LookupContext context) {
      return LookupFunctionProvider.of(new Names(DataType.getFieldCount(type)));
    }

    @Override
    public boolean supportsNestedProjection() {
      return false;
    }

    @Override
    public void applyProjection(int[][] fields, DataType produced) {
      type = produced;
    }

    @Override
    public void applyWatermark(WatermarkStrategy<RowData> strategy) {}

    @Override
    public DynamicTableSource copy() {
      return new Source(table, type);
    }

    @Override
    public String asSummaryString() {
      return table;
    }
  }

  /** Knows each key but k0, and has that key in all of its columns. */
  public static final class Names extends LookupFunction {
    private static final long serialVersionUID = 1L;
    private final int columns;

    Names(int columns) {
      this.columns = columns;
    }

    @Override
    public Collection<RowData> lookup(RowData key) {
      return key.isNullAt(0) || key.getString(0).toString().equals("k0")
          ? List.of()
          : List.of(GenericRowData.of(Collections.nCopies(columns, key.getString(0)).toArray()));
    }
  }

  @SuppressWarnings("deprecation")
  private record Sink(String name, RowType type, boolean upserts) implements DynamicTableSink {
    @Override
    public ChangelogMode getChangelogMode(ChangelogMode requested) {
      return upserts ? ChangelogMode.upsert() : ChangelogMode.all();
    }

    @Override
    public SinkRuntimeProvider getSinkRuntimeProvider(DynamicTableSink.Context context) {
      return SinkFunctionProvider.of(new Recorder(name, type));
    }

    @Override
    public DynamicTableSink copy() {
      return this;
    }

    @Override
    public String asSummaryString() {
      return name;
    }
  }

  @SuppressWarnings("deprecation")
  private static final class Recorder extends RichSinkFunction<RowData> {
    private static final long serialVersionUID = 1L;
    private final String name;
    private final RowType type;

    Recorder(String name, RowType type) {
      this.name = name;
      this.type = type;
    }

    @Override
    public void invoke(RowData row, SinkFunction.Context context) {
      Map<String, String> values = new TreeMap<>();
      for (int at = 0; at < type.getFieldCount(); at++) {
        values.put(
            type.getFieldNames().get(at),
            String.valueOf(
                RowData.createFieldGetter(type.getTypeAt(at).copy(true), at).getFieldOrNull(row)));
      }
      Run.of(getRuntimeContext().getJobInfo().getJobId())
          .record(name, new Run.Output(row.getRowKind(), values));
    }
  }
}
