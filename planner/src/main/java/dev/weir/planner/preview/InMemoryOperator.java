package dev.weir.planner.preview;

import dev.weir.runtime.dynamodb.ItemLimits;
import dev.weir.runtime.operator.ItemShape;
import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Takes DynamoDB's place in a preview. It refuses the items that DynamoDB would. */
public final class InMemoryOperator implements Operator {
  static final String TYPE = "weir-preview";
  static final String SESSION = "weir.preview.session";

  private static final long serialVersionUID = 1L;

  private String session = "";
  private String table = "";

  @Override
  public void open(OperatorConfig config) {
    session = config.get(SESSION).orElseThrow();
    table = config.tableName();
    PreviewSession.of(session).itemsOf(table);
  }

  @Override
  public List<String> keysOf(ItemShape shape) {
    if (!shape.fixedKeys().isEmpty()) {
      return shape.fixedKeys();
    }
    List<String> keys =
        PreviewSession.of(session).keysOf(table).orElseGet(() -> Operator.super.keysOf(shape));
    if (keys.isEmpty() || !shape.attributes().keySet().containsAll(keys)) {
      throw new StoreException(
          "The keys of "
              + table
              + " are "
              + keys
              + ", but the call has "
              + shape.attributes().keySet()
              + ".");
    }
    return keys;
  }

  @Override
  public Optional<String> whyUnwritable(Write write) {
    return ItemLimits.breach(write);
  }

  @Override
  public boolean execute(Map<String, Object> keys, Map<String, Object> values) {
    Map<String, Object> item = new LinkedHashMap<>(keys);
    item.putAll(values);
    PreviewSession.of(session).itemsOf(table).put(Write.identityOf(keys.values()), item);
    return true;
  }

  @Override
  public String getType() {
    return TYPE;
  }
}
