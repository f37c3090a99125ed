package dev.weir.acceptance;

import static dev.weir.acceptance.MaxwellPipeline.change;
import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static dev.weir.acceptance.Shared.succeed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.client.Tables;
import dev.weir.sandbox.process.Loopback;
import dev.weir.sandbox.server.MariaDb;
import dev.weir.sandbox.server.Phoenix;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The template {@code dimension-sync}, with Flink CDC on MariaDB's binlog. */
@Tag("long")
class DimensionSyncIT {
  private MariaDb database;
  private Tables mysql;
  private final Map<String, Object> parameters = new HashMap<>();

  @BeforeEach
  void startMariaDb() throws Exception {

    database = SANDBOX.mariaDb();
    mysql = database.tables();
  }

  @Test
  void rulesAreAddedChangedAndDeletedWhileItRunsAndWhileItIsStopped() throws Exception {
    MaxwellPipeline sync =
        prepare(
            "dimensions",
            "('brand', 'all', 'dim_brand', 'dim', 'id,name', NULL, 'SALT_BUCKETS = 3')",
            Map.of("stores", "mysql,dynamodb", "drop_tables", true));

    // These are there before the job, and so before its rules.
    sync.feed(
        IntStream.range(0, 2000)
            .mapToObj(
                id ->
                    change(
                        "brand", "bootstrap-insert", "'id':" + id + ",'name':'b','logo':'x'", ""))
            .toArray(String[]::new));
    succeed("dimensions", "deploy", "{}");
    try {
      awaitRows("SELECT COUNT(*) AS n FROM dim_brand", List.of(Map.of("n", "2000")));
      changeRulesWhileRunning(sync);
      sync.assertPlansCleanly();
      restartAmidChanges(sync);

      assertThat(sync.deadLetterReasons())
          .hasSize(3)
          .filteredOn(reason -> reason.contains("sink_table has 'a;b'"))
          .hasSize(2);
      MaxwellPipeline.assertNoLogHolds("CDC has not delivered", database.password());
    } finally {
      succeed("dimensions", "stop", "{\"force\": true}");
    }
  }

  private void changeRulesWhileRunning(MaxwellPipeline sync) throws Exception {
    mysql.run(
        "INSERT INTO dimensions VALUES ('sku', 'all', 'dim_sku', 'dynamodb', 'code,名称', 'code', NULL),"
            + " ('shop', 'all', 'dim_shop', 'mysql', 'id', NULL, NULL), ('bad', 'all', 'a;b', '', 'id', '', '')");
    sync.feed(
        change("sku", "insert", "'code':'a','名称':'鞋','price':1", ""),
        change("sku", "insert", "'code':'b'", ""),
        change("sku", "delete", "'code':'b'", ""),
        change("shop", "insert", "'id':1", ""),
        change("bad", "insert", "'id':1", ""));
    awaitItems(List.of(Map.of("code", "a", "名称", "鞋")));
    awaitRows("SELECT * FROM dim_shop", List.of(Map.of("id", "1")));

    // The second is a change of the rule's primary key, which CDC gives as a delete and an insert.
    mysql.run(
        "UPDATE dimensions SET sink_columns = 'id,name,logo' WHERE source_table = 'brand'",
        "UPDATE dimensions SET source_type = 'insert,update,delete' WHERE source_table = 'brand'",
        "DELETE FROM dimensions WHERE source_table = 'shop'");
    awaitRows("SHOW TABLES LIKE 'dim_shop'", List.of());
    sync.feed(
        change("shop", "insert", "'id':2", ""),
        change("brand", "update", "'id':1,'name':'c','logo':'y'", "'name':'b'"),
        change("brand", "delete", "'id':2", ""));
    awaitRows(
        "SELECT * FROM dim_brand WHERE id IN ('0', '1', '2') ORDER BY id",
        List.of(Map.of("id", "0", "name", "b"), Map.of("id", "1", "name", "c", "logo", "y")));
  }

  private void restartAmidChanges(MaxwellPipeline sync) throws Exception {
    // With no further read of the rules, a record that has none is sure to be in the snapshot.
    deployCheckingEvery("1 h", sync);
    sync.feed(change("region", "insert", "'id':6", ""), "not JSON");
    eventually().until(() -> sync.deadLetterReasons().size() == 3);
    succeed("dimensions", "stop", "{}");
    mysql.run(
        // A start from the topic's beginning would bring this row back.
        "DELETE FROM dim_brand WHERE id = '0'",
        "INSERT INTO dimensions VALUES ('region', 'insert', 'dim_region', 'mysql', 'id', NULL, NULL)",
        "UPDATE dimensions SET sink_columns = 'code,price' WHERE source_table = 'sku'");
    sync.feed(
        change("region", "insert", "'id':7", ""),
        change("sku", "update", "'code':'c','price':2.50", "'code':'a'"),
        change("brand", "insert", "'id':'last'", ""));

    deployCheckingEvery("2 s", sync);

    awaitRows(
        "SELECT * FROM dim_region ORDER BY id", List.of(Map.of("id", "6"), Map.of("id", "7")));
    awaitItems(List.of(Map.of("code", "c", "price", "2.50")));
    awaitRows("SELECT id FROM dim_brand WHERE id IN ('0', 'last')", List.of(Map.of("id", "last")));
    assertThat(mysql.query("SELECT id FROM dim_brand")).hasSize(1999);
    assertThat(mysql.query("SHOW TABLES LIKE 'dim_shop'")).isEmpty();
  }

  @Test
  @EnabledIfSystemProperty(named = "weir.phoenix", matches = "true")
  void itFillsAndWidensAPhoenixTable() throws Exception {
    Phoenix phoenix = SANDBOX.startPhoenix();
    MaxwellPipeline sync =
        prepare(
            "phoenix",
            "('brand', 'all', 'dim_brand', 'hbase', 'id,name', 'id', 'SALT_BUCKETS = 3')",
            Map.of("stores", "phoenix", "phoenix_url", phoenix.url()));
    sync.feed(
        change("brand", "insert", "'id':1,'name':'a'", ""),
        change("brand", "insert", "'id':2", ""));
    succeed("phoenix", "deploy", "{}");
    try {
      String all = "SELECT * FROM dim_brand ORDER BY id";
      eventually().ignoreExceptions().until(() -> phoenix.tables().query(all).size() == 2);
      mysql.run("UPDATE phoenix SET sink_columns = 'id,name,logo'");
      eventually()
          .ignoreExceptions()
          .until(() -> phoenix.tables().query("SELECT logo FROM dim_brand").size() == 2);
      sync.feed(
          change("brand", "delete", "'id':2", ""),
          change("brand", "update", "'id':1,'logo':'x'", ""));

      eventually()
          .untilAsserted(
              () ->
                  assertThat(phoenix.tables().query(all))
                      .containsExactly(Map.of("id", "1", "logo", "x")));
    } finally {
      succeed("phoenix", "stop", "{\"force\": true}");
      phoenix.close();
    }
  }

  private void deployCheckingEvery(String interval, MaxwellPipeline sync) throws Exception {
    parameters.put("rule_check_interval", interval);
    sync.save("dimension-sync", 2, parameters);
    succeed(sync.name(), "deploy", "{}");
  }

  /** The configuration table has the pipeline's name. */
  private MaxwellPipeline prepare(String name, String rule, Map<String, Object> more)
      throws Exception {
    mysql.run(
        """
        CREATE TABLE %s (
          source_table VARCHAR(200), source_type VARCHAR(200), sink_table VARCHAR(200), sink_type VARCHAR(200),
          sink_columns VARCHAR(2000), sink_pk VARCHAR(200), sink_extend VARCHAR(200),
          PRIMARY KEY (source_table, source_type))"""
            .formatted(name),
        "INSERT INTO " + name + " VALUES " + rule);
    parameters.putAll(more);
    parameters.putAll(
        Map.of(
            "config_host", Loopback.HOST,
            "config_port", database.port(),
            "config_user", MariaDb.USER,
            "config_password", MaxwellPipeline.PASSWORD,
            "config_database", MariaDb.DATABASE,
            "config_table", name));
    MaxwellPipeline sync = new MaxwellPipeline(name).createTopics();
    sync.save("dimension-sync", 2, parameters);
    return sync;
  }

  private void awaitRows(String query, List<Map<String, String>> rows) {
    eventually()
        .ignoreExceptions()
        .untilAsserted(() -> assertThat(mysql.query(query)).isEqualTo(rows));
  }

  private static void awaitItems(List<Map<String, String>> items) {
    eventually()
        .ignoreExceptions()
        .untilAsserted(() -> assertThat(SANDBOX.items().texts("dim_sku")).isEqualTo(items));
  }
}
