package dev.weir.runtime.testing;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.streaming.api.functions.sink.SinkFunction;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.sink.SinkFunctionProvider;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.factories.DynamicTableSinkFactory;
import org.apache.flink.table.types.DataType;
import org.apache.flink.types.Row;

/**
 * The connector {@code memory}: it hands each row to whoever listens under the option {@code id}.
 */
@SuppressWarnings("deprecation")
public final class MemorySink implements DynamicTableSinkFactory {
  static final Map<String, Consumer<Row>> LISTENERS = new ConcurrentHashMap<>();

  @Override
  public DynamicTableSink createDynamicTableSink(Context context) {
    Map<String, String> options = context.getCatalogTable().getOptions();
    return new Sink(
        options.get("id"), options.containsKey("append-only"), context.getPhysicalRowDataType());
  }

  @Override
  public String factoryIdentifier() {
    return "memory";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of();
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return Set.of();
  }

  private record Sink(String id, boolean appendOnly, DataType type) implements DynamicTableSink {
    @Override
    public ChangelogMode getChangelogMode(ChangelogMode requested) {
      return appendOnly ? ChangelogMode.insertOnly() : ChangelogMode.all();
    }

    @Override
    public SinkRuntimeProvider getSinkRuntimeProvider(DynamicTableSink.Context context) {
      return SinkFunctionProvider.of(new Deliver(id, context.createDataStructureConverter(type)));
    }

    @Override
    public DynamicTableSink copy() {
      return this;
    }

    @Override
    public String asSummaryString() {
      return "memory";
    }
  }

  private record Deliver(String id, DynamicTableSink.DataStructureConverter converter)
      implements SinkFunction<RowData> {
    @Override
    public void invoke(RowData row, SinkFunction.Context context) {
      LISTENERS.get(id).accept((Row) converter.toExternal(row));
    }
  }
}
