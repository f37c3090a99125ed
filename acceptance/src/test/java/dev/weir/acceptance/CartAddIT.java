package dev.weir.acceptance;

import static dev.weir.acceptance.MaxwellPipeline.change;
import static dev.weir.acceptance.Shared.MANAGED_FLINK;
import static dev.weir.acceptance.Shared.S3;
import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static dev.weir.acceptance.Shared.saveScript;
import static dev.weir.acceptance.Shared.succeed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.cli.stack.ControlPlane;
import dev.weir.sandbox.client.Topics;
import dev.weir.sandbox.server.MariaDb;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The template {@code cart-add}, on the warehouse JAR, Kafka and MariaDB. */
@Tag("long")
class CartAddIT {
  private final MaxwellPipeline cart = new MaxwellPipeline("cart");

  @Test
  void additionsGetTheDictionarysNamesAndARollbackReturnsToTheirJar() throws Exception {

    MariaDb database = SANDBOX.mariaDb();
    database
        .tables()
        .run(
            "CREATE TABLE base_dic (dic_code VARCHAR(10) PRIMARY KEY, dic_name VARCHAR(100))",
            "INSERT INTO base_dic VALUES ('2401', '用户查询')");
    cart.createTopics().save("cart-add", 1, Map.of("sink_topic", "cart-out", "cache_ttl", "10 s"));

    succeed("cart", "deploy", "{}");
    try {
      cart.feed(
          insert(1, "2401"),
          change("cart_info", "update", "'id':1,'source_type':'2401','sku_num':5", "'sku_num':2"),
          insert(2, "9999"),
          "not JSON");
      awaitRows("1 用户查询 2", "1 用户查询 3", "2 null 2");
      database.tables().run("UPDATE base_dic SET dic_name = 'search'");
      cart.feed(insert(3, "2401"));
      eventually().until(() -> rows().size() == 4);
      assertThat(rows()).as("from the cache").endsWith("3 用户查询 2");
      eventually()
          .untilAsserted(
              () -> {
                cart.feed(insert(4, "2401"));
                assertThat(rows()).contains("4 search 2");
              });
      assertThat(cart.deadLetterReasons()).singleElement().asString().contains("not valid JSON");
      cart.assertPlansCleanly();

      rollBackFromTheStandardJar();

      cart.feed(insert(5, "2401"));
      eventually()
          .untilAsserted(
              () -> assertThat(rows()).endsWith("5 search 2").containsOnlyOnce("3 用户查询 2"));
      MaxwellPipeline.assertNoLogHolds(database.password());
    } finally {
      succeed("cart", "stop", "{\"force\": true}");
    }
  }

  private void rollBackFromTheStandardJar() throws Exception {
    String warehouse = jarKey();
    saveScript(
        "cart",
        """
        CREATE TABLE a (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '1');
        CREATE TABLE b (n INT) WITH ('connector' = 'blackhole');
        INSERT INTO b SELECT n FROM a""",
        Map.of());
    succeed("cart", "deploy", Map.of("restore", "SKIP_RESTORE_FROM_SNAPSHOT"));
    assertThat(sizeOf(jarKey())).isEqualTo(Files.size(Shared.INSTALLATION.runtimeJar()));
    assertThat(sizeOf(warehouse)).isBetween(sizeOf(jarKey()) + 1, 512L << 20);

    succeed("cart", "rollback", "{}");

    assertThat(jarKey()).isEqualTo(warehouse);
  }

  private static String jarKey() {
    return MANAGED_FLINK
        .describeApplication(describe -> describe.applicationName("cart"))
        .applicationDetail()
        .applicationConfigurationDescription()
        .applicationCodeConfigurationDescription()
        .codeContentDescription()
        .s3ApplicationCodeLocationDescription()
        .fileKey();
  }

  private static long sizeOf(String key) {
    return S3.headObject(head -> head.bucket(ControlPlane.ARTIFACT_BUCKET).key(key))
        .contentLength();
  }

  private static String insert(int id, String code) {
    return change(
        "cart_info", "insert", "'id':" + id + ",'source_type':'" + code + "','sku_num':2", "");
  }

  private static void awaitRows(String... expected) {
    eventually().untilAsserted(() -> assertThat(rows()).containsExactly(expected));
  }

  private static List<String> rows() {
    return SANDBOX.topics().read("cart-out").stream()
        .map(Topics.Message::json)
        .map(
            row ->
                row.path("id").asText()
                    + " "
                    + row.path("source_type_name").asText()
                    + " "
                    + row.path("sku_num"))
        .toList();
  }
}
