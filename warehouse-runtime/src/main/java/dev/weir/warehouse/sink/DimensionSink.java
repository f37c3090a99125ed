package dev.weir.warehouse.sink;

import dev.weir.runtime.dynamodb.ConnectionSettings;
import dev.weir.runtime.dynamodb.DynamoDbEndpoint;
import dev.weir.warehouse.rule.StoreKind;
import dev.weir.warehouse.store.StoreSettings;
import java.util.List;
import org.apache.flink.api.connector.sink2.Sink;
import org.apache.flink.api.connector.sink2.SinkWriter;
import org.apache.flink.api.connector.sink2.WriterInitContext;
import org.apache.flink.table.data.RowData;

/** Has written everything when a checkpoint's barrier passes, so it keeps no state. */
final class DimensionSink implements Sink<RowData>, DynamoDbEndpoint {
  private static final long serialVersionUID = 1L;

  private final List<StoreKind> stores;
  private final ConnectionSettings access;

  DimensionSink(List<StoreKind> stores, ConnectionSettings access) {
    this.stores = stores;
    this.access = access;
  }

  @Override
  public ConnectionSettings access() {
    return access;
  }

  @Override
  public void check() {
    stores.forEach(store -> StoreSettings.tryLogin(store, access.config()));
  }

  @Override
  public SinkWriter<RowData> createWriter(WriterInitContext context) {
    return new DimensionWriter(stores, access.config(), context);
  }

  /** Flink 1.20 still declares this, but calls the other. */
  @Override
  @SuppressWarnings("deprecation")
  public SinkWriter<RowData> createWriter(InitContext context) {
    throw new UnsupportedOperationException();
  }
}
