package dev.weir.warehouse.store;

import dev.weir.runtime.dynamodb.DdbOperator;
import dev.weir.runtime.dynamodb.TableAdmin;
import dev.weir.runtime.operator.ItemShape;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.warehouse.rule.Layout;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A dimension table in DynamoDB, which has no columns to add. A write replaces the whole item. */
final class DynamoDbStore implements Store {
  private static final long serialVersionUID = 1L;

  private final Layout layout;
  private final DdbOperator items = new DdbOperator();

  DynamoDbStore(Layout layout) {
    this.layout = layout;
  }

  @Override
  public void open(OperatorConfig config) {
    new TableAdmin(named(config)).create(layout.keys());
    items.open(named(config));
    Map<String, Class<?>> attributes = new LinkedHashMap<>();
    layout.columns().forEach(column -> attributes.put(column, String.class));
    items.keysOf(new ItemShape(attributes, layout.keys()));
  }

  @Override
  public void drop(OperatorConfig config) {
    new TableAdmin(named(config)).delete();
  }

  private OperatorConfig named(OperatorConfig config) {
    return config.with(
        OperatorConfig.TABLE, config.get(StoreSettings.TABLE_PREFIX).orElse("") + layout.table());
  }

  @Override
  public boolean execute(Map<String, Object> keys, Map<String, Object> values) {
    return items.execute(keys, values);
  }

  @Override
  public List<Outcome> executeBatch(List<Write> writes) {
    return items.executeBatch(writes);
  }

  @Override
  public Optional<String> whyUnwritable(Write write) {
    return items.whyUnwritable(write);
  }

  @Override
  public int maxBatchSize() {
    return items.maxBatchSize();
  }

  @Override
  public boolean isThreadSafe() {
    return items.isThreadSafe();
  }

  @Override
  public String getType() {
    return layout.store().toString();
  }

  @Override
  public void close() {
    items.close();
  }
}
