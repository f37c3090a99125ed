package dev.weir.runtime.iceberg.shape;

import java.util.Map;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.PartitionSpecParser;
import org.apache.iceberg.Schema;
import org.apache.iceberg.SortOrder;
import org.apache.iceberg.SortOrderParser;
import org.apache.iceberg.Table;

/**
 * A table with only the declared columns, in the declared order and types, under the table's own
 * ids. Iceberg's writer fills columns by place, and readers find them by id. So a file written
 * through this view has each value in its column, as one written under an older schema does, and no
 * row has to be converted.
 */
final class DeclaredView extends BaseTable {
  private static final long serialVersionUID = 1L;

  private final Schema schema;
  private final PartitionSpec spec;
  private final SortOrder sortOrder;

  DeclaredView(Table table, Schema schema) {
    super(((HasTableOperations) table).operations(), table.name());
    this.schema = schema;
    spec = PartitionSpecParser.fromJson(schema, PartitionSpecParser.toJson(table.spec()));
    sortOrder =
        table.sortOrder().fields().stream()
                .allMatch(field -> schema.findField(field.sourceId()) != null)
            ? SortOrderParser.fromJson(schema, SortOrderParser.toJson(table.sortOrder()))
            : SortOrder.unsorted();
  }

  @Override
  public Schema schema() {
    return schema;
  }

  @Override
  public PartitionSpec spec() {
    return spec;
  }

  @Override
  public Map<Integer, PartitionSpec> specs() {
    return Map.of(spec.specId(), spec);
  }

  @Override
  public SortOrder sortOrder() {
    return sortOrder;
  }
}
