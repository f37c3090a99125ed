package dev.weir.runtime.sink;

import dev.weir.runtime.dynamodb.Access;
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
public final class SinkTable implements DynamicTableSink, SupportsWritingMetadata {
  private static final String ITEM = "item";

  private final Target target;
  private final Access access;
  private RowForm form = RowForm.COLUMNS;

  public SinkTable(Target target, Access access) {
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
    form = keys.contains(ITEM) ? RowForm.COLUMNS_AND_ITEM : RowForm.COLUMNS;
  }

  @Override
  public SinkRuntimeProvider getSinkRuntimeProvider(Context context) {
    return SinkV2Provider.of(new DynamoDbSink(target, form, access));
  }

  @Override
  public DynamicTableSink copy() {
    SinkTable copy = new SinkTable(target, access);
    copy.form = form;
    return copy;
  }

  @Override
  public String asSummaryString() {
    return "DynamoDB " + target.table;
  }
}
