package dev.weir.runtime.dynamodb.source;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.dynamodb.ConnectionSettings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.connector.source.SourceProvider;
import org.apache.flink.table.connector.source.abilities.SupportsReadingMetadata;
import org.apache.flink.table.types.DataType;
import org.apache.flink.types.RowKind;

/** The source as Flink's planner sees it. */
public final class DynamoDbTableSource implements ScanTableSource, SupportsReadingMetadata {
  private final ReadOptions reading;
  private final ConnectionSettings access;
  private ProducedColumns columns;

  public DynamoDbTableSource(
      ReadOptions reading, ProducedColumns columns, ConnectionSettings access) {
    this.reading = reading;
    this.columns = columns;
    this.access = access;
  }

  /**
   * Behind a source that gives updates, Flink keeps a copy of every item. Without a primary key an
   * update is therefore given as an insert, which is all that a sink with keys needs.
   */
  @Override
  public ChangelogMode getChangelogMode() {
    if (!reading.mode.streams()) {
      return ChangelogMode.insertOnly();
    }
    return columns.primaryKey.isEmpty()
        ? ChangelogMode.newBuilder()
            .addContainedKind(RowKind.INSERT)
            .addContainedKind(RowKind.DELETE)
            .build()
        : ChangelogMode.upsert();
  }

  @Override
  public Map<String, DataType> listReadableMetadata() {
    Map<String, DataType> types = new LinkedHashMap<>();
    Stream.of(ReadableMetadata.values())
        .forEach(metadata -> types.put(metadata.key(), metadata.type));
    return types;
  }

  @Override
  public void applyReadableMetadata(List<String> keys, DataType produced) {
    columns = columns.with(keys.stream().map(ReadableMetadata::withKey).collect(toList()));
  }

  @Override
  public ScanRuntimeProvider getScanRuntimeProvider(ScanContext context) {
    return SourceProvider.of(new DynamoDbSource(reading, columns, access));
  }

  @Override
  public DynamicTableSource copy() {
    return new DynamoDbTableSource(reading, columns, access);
  }

  @Override
  public String asSummaryString() {
    return "DynamoDB " + String.join(", ", reading.tables());
  }
}
