package dev.weir.warehouse.store;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.sandbox.Sandbox;
import dev.weir.warehouse.rule.StoreKind;
import java.util.List;
import java.util.Map;

class DynamoDbStoreTest extends StoreContract {
  private Sandbox sandbox;

  DynamoDbStoreTest() {
    super(StoreKind.DYNAMODB);
  }

  @Override
  Map<String, String> start(Sandbox given) throws Exception {
    sandbox = given;
    sandbox.startDynamoDb();
    return Map.of(
        OperatorConfig.ENDPOINT,
        sandbox.account().environment().get("AWS_ENDPOINT_URL"),
        StoreSettings.TABLE_PREFIX,
        "dim.");
  }

  @Override
  List<Map<String, String>> rowsOf(String table) {
    return sandbox.items().texts("dim." + table);
  }
}
