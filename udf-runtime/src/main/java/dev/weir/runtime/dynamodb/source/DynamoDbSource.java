package dev.weir.runtime.dynamodb.source;

import dev.weir.runtime.dynamodb.ConnectionSettings;
import dev.weir.runtime.dynamodb.DynamoDbEndpoint;
import dev.weir.runtime.operator.StoreException;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.table.data.RowData;

/** Puts the parts together for Flink. */
final class DynamoDbSource
    implements Source<RowData, DynamoDbSplit, EnumeratorState>, DynamoDbEndpoint {
  private static final long serialVersionUID = 1L;

  private final ReadOptions reading;
  private final ProducedColumns columns;
  private final ConnectionSettings access;

  DynamoDbSource(ReadOptions reading, ProducedColumns columns, ConnectionSettings access) {
    this.reading = reading;
    this.columns = columns;
    this.access = access;
  }

  @Override
  public ConnectionSettings access() {
    return access;
  }

  @Override
  public void check() throws InterruptedException {
    try (ShardDiscovery discovery = discovery()) {
      for (String table : reading.tables()) {
        discovery.check(table);
      }
    }
  }

  @Override
  public Boundedness getBoundedness() {
    return reading.mode.streams() ? Boundedness.CONTINUOUS_UNBOUNDED : Boundedness.BOUNDED;
  }

  @Override
  public SourceReader<RowData, DynamoDbSplit> createReader(SourceReaderContext context) {
    return new DynamoDbSourceReader(context, reading, columns, access.config());
  }

  @Override
  public SplitEnumerator<DynamoDbSplit, EnumeratorState> createEnumerator(
      SplitEnumeratorContext<DynamoDbSplit> context) {
    return new DynamoDbEnumerator(context, discovery(), new EnumeratorState(reading.mode));
  }

  @Override
  public SplitEnumerator<DynamoDbSplit, EnumeratorState> restoreEnumerator(
      SplitEnumeratorContext<DynamoDbSplit> context, EnumeratorState state) {
    if (!state.hasBegun()) {
      return createEnumerator(context);
    }
    // Under Weir's ids this takes a pin. Under others, any edit leads here.
    if (state.mode != reading.mode || !state.streams.keySet().equals(reading.tables())) {
      throw otherState(
          state.mode + " of " + state.streams.keySet(), reading.mode + " of " + reading.tables());
    }
    return new DynamoDbEnumerator(context, discovery(), state);
  }

  static StoreException otherState(String saved, String wanted) {
    return new StoreException(
        "Cannot restore a DynamoDB source: the snapshot is of "
            + saved
            + ", but the script reads "
            + wanted
            + ". Start without the snapshot.");
  }

  @Override
  public SimpleVersionedSerializer<DynamoDbSplit> getSplitSerializer() {
    return StateSerializers.SPLIT;
  }

  @Override
  public SimpleVersionedSerializer<EnumeratorState> getEnumeratorCheckpointSerializer() {
    return StateSerializers.ENUMERATOR;
  }

  private ShardDiscovery discovery() {
    return new ShardDiscovery(reading, columns.primaryKey, access.config());
  }
}
