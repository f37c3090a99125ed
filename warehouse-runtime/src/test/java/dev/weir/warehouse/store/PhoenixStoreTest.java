package dev.weir.warehouse.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.client.Tables;
import dev.weir.sandbox.server.Phoenix;
import dev.weir.warehouse.rule.StoreKind;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = "weir.phoenix", matches = "true")
class PhoenixStoreTest extends StoreContract {
  private Tables tables;

  PhoenixStoreTest() {
    super(StoreKind.PHOENIX);
  }

  @Override
  Map<String, String> start(Sandbox sandbox) throws Exception {
    Phoenix server = sandbox.startPhoenix();
    tables = server.tables();
    return Map.of("phoenix.url", server.url(), StoreSettings.SCHEMA, "dim");
  }

  @Override
  List<Map<String, String>> rowsOf(String table) throws Exception {
    return tables.query("SELECT * FROM dim.\"" + table.toUpperCase(Locale.ROOT) + "\"");
  }

  @Test
  void sinkExtendSaltsTheTable() throws Exception {
    open("salted", "id", "");

    assertThat(
            tables.query(
                "SELECT SALT_BUCKETS FROM SYSTEM.CATALOG WHERE TABLE_NAME = 'SALTED' AND SALT_BUCKETS IS NOT NULL"))
        .containsExactly(Map.of("salt_buckets", "3"));
  }
}
