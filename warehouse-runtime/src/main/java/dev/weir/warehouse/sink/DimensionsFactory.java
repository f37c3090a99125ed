package dev.weir.warehouse.sink;

import dev.weir.runtime.dynamodb.ConnectionSettings;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.warehouse.rule.StoreKind;
import dev.weir.warehouse.store.StoreSettings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.ConfigOptions;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.DataStreamSink;
import org.apache.flink.table.api.ValidationException;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.ProviderContext;
import org.apache.flink.table.connector.sink.DataStreamSinkProvider;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.factories.DynamicTableSinkFactory;
import org.apache.flink.table.factories.FactoryUtil;
import org.apache.flink.table.types.logical.RowType;
import software.amazon.awssdk.core.interceptor.Context;

/** The connector {@code weir-dimensions}. */
public final class DimensionsFactory implements DynamicTableSinkFactory {
  private static final ConfigOption<String> STORES = text("stores");

  private static ConfigOption<String> text(String key) {
    return ConfigOptions.key(key).stringType().noDefaultValue();
  }

  @Override
  public String factoryIdentifier() {
    return "weir-dimensions";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of(STORES);
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return StoreSettings.ALL.stream().map(DimensionsFactory::text).collect(Collectors.toSet());
  }

  @Override
  public DynamicTableSink createDynamicTableSink(Context context) {
    FactoryUtil.TableFactoryHelper helper = FactoryUtil.createTableFactoryHelper(this, context);
    helper.validate();
    if (!Order.fits((RowType) context.getPhysicalRowDataType().getLogicalType())) {
      throw new ValidationException("The table must have these columns: " + Order.COLUMNS + ".");
    }
    Map<String, String> settings = new HashMap<>(context.getCatalogTable().getOptions());
    settings.keySet().retainAll(StoreSettings.ALL);
    settings.values().removeIf(String::isEmpty);
    // A table that misses a write never converges.
    settings.put(OperatorConfig.ON_ERROR, "strict");
    ConnectionSettings access = new ConnectionSettings(settings);
    List<StoreKind> stores = StoreKind.listed(helper.getOptions().get(STORES));
    stores.forEach(store -> StoreSettings.check(store, access.config()));
    return new DimensionsTable(new DimensionSink(stores, access));
  }

  private static final class DimensionsTable implements DynamicTableSink, DataStreamSinkProvider {
    private final DimensionSink sink;

    DimensionsTable(DimensionSink sink) {
      this.sink = sink;
    }

    @Override
    public ChangelogMode getChangelogMode(ChangelogMode requested) {
      return ChangelogMode.insertOnly();
    }

    @Override
    public SinkRuntimeProvider getSinkRuntimeProvider(Context context) {
      return this;
    }

    /** One subtask has all of a table's rows, so its DDL and its writes are in one order. */
    @Override
    public DataStreamSink<?> consumeDataStream(ProviderContext context, DataStream<RowData> rows) {
      return rows.partitionCustom(
              (String table, int subtasks) -> Math.floorMod(table.hashCode(), subtasks),
              (RowData row) -> new Order(row).target())
          .sinkTo(sink)
          .name("Dimensions");
    }

    @Override
    public DynamicTableSink copy() {
      return this;
    }

    @Override
    public String asSummaryString() {
      return "Dimension tables";
    }
  }
}
