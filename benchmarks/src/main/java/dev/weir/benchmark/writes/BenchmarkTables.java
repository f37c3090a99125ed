package dev.weir.benchmark.writes;

import java.util.Set;
import org.apache.flink.api.connector.sink2.Sink;
import org.apache.flink.api.connector.sink2.SinkWriter;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.connector.datagen.source.DataGeneratorSource;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.sink.SinkV2Provider;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.connector.source.SourceProvider;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.factories.DynamicTableSinkFactory;
import org.apache.flink.table.factories.DynamicTableSourceFactory;
import org.apache.flink.table.types.DataType;

/**
 * The connector {@code benchmark}: a source of the current {@link Load}, and a sink that times it.
 */
public final class BenchmarkTables implements DynamicTableSourceFactory, DynamicTableSinkFactory {
  @Override
  public DynamicTableSource createDynamicTableSource(Context context) {
    return new Table(context.getPhysicalRowDataType());
  }

  @Override
  public DynamicTableSink createDynamicTableSink(Context context) {
    return new Table(context.getPhysicalRowDataType());
  }

  @Override
  public String factoryIdentifier() {
    return "benchmark";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of();
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return Set.of();
  }

  private record Table(DataType type) implements ScanTableSource, DynamicTableSink {
    @Override
    public ChangelogMode getChangelogMode() {
      return ChangelogMode.insertOnly();
    }

    @Override
    public ChangelogMode getChangelogMode(ChangelogMode requested) {
      return ChangelogMode.insertOnly();
    }

    @Override
    public ScanRuntimeProvider getScanRuntimeProvider(ScanContext context) {
      return SourceProvider.of(
          new DataGeneratorSource<RowData>(
              index -> Load.current().next(),
              Long.MAX_VALUE,
              parallelism -> Load.current()::nextIsDue,
              context.createTypeInformation(type)));
    }

    @Override
    public SinkRuntimeProvider getSinkRuntimeProvider(DynamicTableSink.Context context) {
      Sink<RowData> sink = unused -> new Arrivals();
      return SinkV2Provider.of(sink);
    }

    @Override
    public Table copy() {
      return this;
    }

    @Override
    public String asSummaryString() {
      return "benchmark";
    }
  }

  private static final class Arrivals implements SinkWriter<RowData> {
    private final Delays delays = Load.current().arrivals();

    @Override
    public void write(RowData row, SinkWriter.Context context) {
      delays.arrived(Long.parseLong(row.getString(0).toString()));
    }

    @Override
    public void flush(boolean endOfInput) {}

    @Override
    public void close() {}
  }
}
