package dev.weir.runtime.dynamodb.sink;

import dev.weir.runtime.call.ValueReader;
import dev.weir.runtime.operator.ItemShape;
import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.table.types.logical.RowType;

/** A sink table as the SQL declares it. */
public final class SinkDefinition implements Serializable {
  private static final long serialVersionUID = 1L;

  /** What becomes of an item that DynamoDB can never take. */
  public enum OnUnwritable {
    FAIL,
    SKIP
  }

  final String table;
  final RowType columns;
  final List<String> primaryKey;
  final OnUnwritable onUnwritable;

  /** The primary key is empty if none is declared. */
  public SinkDefinition(
      String table, RowType columns, List<String> primaryKey, OnUnwritable onUnwritable) {
    this.table = table;
    this.columns = columns;
    this.primaryKey = List.copyOf(primaryKey);
    this.onUnwritable = onUnwritable;
    // So that a type that cannot be stored shows in a plan.
    shape();
  }

  ItemShape shape() {
    Map<String, Class<?>> classes = new LinkedHashMap<>();
    columns
        .getFields()
        .forEach(
            column -> classes.put(column.getName(), ValueReader.of(column.getType()).valueClass()));
    return ItemShape.ofColumns(classes);
  }
}
