package dev.weir.warehouse.store;

import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.warehouse.rule.Layout;

/**
 * An operator for the one table that a {@link Layout} describes. {@link #open} creates that table
 * or adds the columns that it lacks, and refuses one with another key. Values are text, and a write
 * may be a deletion.
 */
public interface Store extends Operator {
  static Store of(Layout layout) {
    switch (layout.store()) {
      case MYSQL:
        return new MySqlStore(layout);
      case PHOENIX:
        return new PhoenixStore(layout);
      default:
        return new DynamoDbStore(layout);
    }
  }

  /** Drops the table if it exists. It is called instead of {@link #open}. */
  void drop(OperatorConfig config);
}
