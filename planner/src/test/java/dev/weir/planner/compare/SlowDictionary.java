package dev.weir.planner.compare;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.LookupTableSource;
import org.apache.flink.table.connector.source.lookup.AsyncLookupFunctionProvider;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.apache.flink.table.factories.DynamicTableSourceFactory;
import org.apache.flink.table.functions.AsyncLookupFunction;

/** An asynchronous lookup table that can be made to keep its askers waiting, as state. */
public final class SlowDictionary implements DynamicTableSourceFactory, LookupTableSource {
  static final AtomicBoolean ANSWERS = new AtomicBoolean();

  @Override
  public DynamicTableSource createDynamicTableSource(DynamicTableFactory.Context context) {
    return this;
  }

  @Override
  public LookupRuntimeProvider getLookupRuntimeProvider(LookupContext context) {
    return AsyncLookupFunctionProvider.of(new Lookup());
  }

  @Override
  public String factoryIdentifier() {
    return "slow-dictionary";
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
  public DynamicTableSource copy() {
    return this;
  }

  @Override
  public String asSummaryString() {
    return factoryIdentifier();
  }

  /** Knows every word. */
  public static final class Lookup extends AsyncLookupFunction {
    @Override
    public CompletableFuture<Collection<RowData>> asyncLookup(RowData key) {
      RowData entry =
          GenericRowData.of(key.getString(0), StringData.fromString("about " + key.getString(0)));
      return ANSWERS.get()
          ? CompletableFuture.completedFuture(List.of(entry))
          : new CompletableFuture<>();
    }
  }
}
