package dev.weir.runtime.dynamodb.table;

import dev.weir.runtime.dynamodb.sink.DynamoDbTableSink;
import dev.weir.runtime.dynamodb.sink.SinkDefinition;
import dev.weir.runtime.dynamodb.source.DynamoDbTableSource;
import dev.weir.runtime.dynamodb.source.ProducedColumns;
import dev.weir.runtime.state.Endpoint;
import java.util.List;
import java.util.Set;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.table.api.ValidationException;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.DynamicTableSinkFactory;
import org.apache.flink.table.factories.DynamicTableSourceFactory;
import org.apache.flink.table.factories.FactoryUtil;
import org.apache.flink.table.types.logical.RowType;
import software.amazon.awssdk.core.interceptor.Context;

/** Makes sources and sinks from a table's options. It reaches nothing. */
public final class DynamoDbTableFactory
    implements DynamicTableSourceFactory, DynamicTableSinkFactory {
  @Override
  public String factoryIdentifier() {
    return Endpoint.DYNAMODB;
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of();
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return TableOptions.ALL;
  }

  @Override
  public DynamicTableSource createDynamicTableSource(Context context) {
    TableOptions options = optionsOf(context);
    List<String> primaryKey = primaryKeyOf(context);
    if (options.mode().streams()
        && context.getConfiguration().get(CheckpointingOptions.ENABLE_UNALIGNED)) {
      throw new ValidationException(
          "A DynamoDB stream needs aligned checkpoints to keep an item's changes in order. Switch "
              + CheckpointingOptions.ENABLE_UNALIGNED.key()
              + " off.");
    }
    if (!primaryKey.isEmpty() && options.labels().size() > 1) {
      throw new ValidationException(
          "A PRIMARY KEY is not unique over several DynamoDB tables. Take it off, or declare a source for each table.");
    }
    return new DynamoDbTableSource(
        options.reading(), new ProducedColumns(columnsOf(context), primaryKey), options.access());
  }

  @Override
  public DynamicTableSink createDynamicTableSink(Context context) {
    TableOptions options = optionsOf(context);
    return new DynamoDbTableSink(
        new SinkDefinition(
            options.tableName(), columnsOf(context), primaryKeyOf(context), options.onUnwritable()),
        options.access());
  }

  private TableOptions optionsOf(Context context) {
    FactoryUtil.TableFactoryHelper checker = FactoryUtil.createTableFactoryHelper(this, context);
    checker.validate();
    return new TableOptions(checker.getOptions());
  }

  private static RowType columnsOf(Context context) {
    return (RowType) context.getPhysicalRowDataType().getLogicalType();
  }

  private static List<String> primaryKeyOf(Context context) {
    return context
        .getCatalogTable()
        .getResolvedSchema()
        .getPrimaryKey()
        .map(key -> key.getColumns())
        .orElse(List.of());
  }
}
