package dev.weir.runtime.source;

import dev.weir.runtime.dynamodb.Access;
import dev.weir.runtime.dynamodb.TableUser;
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
final class DynamoDbSource implements Source<RowData, Split, Ledger>, TableUser {
  private static final long serialVersionUID = 1L;

  private final ReadOptions reading;
  private final Columns columns;
  private final Access access;

  DynamoDbSource(ReadOptions reading, Columns columns, Access access) {
    this.reading = reading;
    this.columns = columns;
    this.access = access;
  }

  @Override
  public Access access() {
    return access;
  }

  @Override
  public void check() throws InterruptedException {
    try (Survey survey = survey()) {
      for (String table : reading.tables()) {
        survey.check(table);
      }
    }
  }

  @Override
  public Boundedness getBoundedness() {
    return reading.mode.streams() ? Boundedness.CONTINUOUS_UNBOUNDED : Boundedness.BOUNDED;
  }

  @Override
  public SourceReader<RowData, Split> createReader(SourceReaderContext context) {
    return new Reader(context, reading, columns, access.config());
  }

  @Override
  public SplitEnumerator<Split, Ledger> createEnumerator(SplitEnumeratorContext<Split> context) {
    return new Enumerator(context, survey(), new Ledger(reading.mode));
  }

  @Override
  public SplitEnumerator<Split, Ledger> restoreEnumerator(
      SplitEnumeratorContext<Split> context, Ledger ledger) {
    if (!ledger.hasBegun()) {
      return createEnumerator(context);
    }
    // Under Weir's ids this takes a pin. Under others, any edit leads here.
    if (ledger.mode != reading.mode || !ledger.streams.keySet().equals(reading.tables())) {
      throw otherState(
          ledger.mode + " of " + ledger.streams.keySet(), reading.mode + " of " + reading.tables());
    }
    return new Enumerator(context, survey(), ledger);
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
  public SimpleVersionedSerializer<Split> getSplitSerializer() {
    return StateFormat.SPLIT;
  }

  @Override
  public SimpleVersionedSerializer<Ledger> getEnumeratorCheckpointSerializer() {
    return StateFormat.LEDGER;
  }

  private Survey survey() {
    return new Survey(reading, columns.primaryKey, access.config());
  }
}
