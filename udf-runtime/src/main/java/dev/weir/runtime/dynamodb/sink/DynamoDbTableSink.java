package dev.weir.runtime.dynamodb.sink;

import dev.weir.runtime.dynamodb.ConnectionSettings;
import java.util.List;
import java.util.Map;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.api.ValidationException;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.sink.SinkV2Provider;
import org.apache.flink.table.connector.sink.abilities.SupportsWritingMetadata;
import org.apache.flink.table.types.DataType;
import org.apache.flink.types.RowKind;

/** The sink as Flink's planner sees it. */
public final class DynamoDbTableSink implements DynamicTableSink, SupportsWritingMetadata {
  private static final String ITEM = "item";

  private final SinkDefinition target;
  private final ConnectionSettings access;
  private RowFormat form = RowFormat.COLUMNS;

  public DynamoDbTableSink(SinkDefinition target, ConnectionSettings access) {
    this.target = target;
    this.access = access;
  }

  @Override
  public ChangelogMode getChangelogMode(ChangelogMode requested) {
    if (target.primaryKey.isEmpty() && requested.contains(RowKind.UPDATE_AFTER)) {
      throw new ValidationException(
          "The rows for "
              + target.table
              + " are updated, so the table must declare DynamoDB's keys as its PRIMARY KEY.");
    }
    return ChangelogMode.upsert();
  }

  @Override
  public Map<String, DataType> listWritableMetadata() {
    return Map.of(ITEM, DataTypes.STRING());
  }

  @Override
  public void applyWritableMetadata(List<String> keys, DataType consumed) {
    form = keys.contains(ITEM) ? RowFormat.COLUMNS_AND_ITEM : RowFormat.COLUMNS;
  }

  @Override
  public SinkRuntimeProvider getSinkRuntimeProvider(Context context) {
    return SinkV2Provider.of(new DynamoDbSink(target, form, access));
  }

  @Override
  public DynamicTableSink copy() {
    DynamoDbTableSink copy = new DynamoDbTableSink(target, access);
    copy.form = form;
    return copy;
  }

  @Override
  public String asSummaryString() {
    return "DynamoDB " + target.table;
  }
}
