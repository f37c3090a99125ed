package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.eventually;
import static org.apache.iceberg.types.Types.NestedField.optional;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.client.Lake;
import dev.weir.sandbox.iam.Role;
import dev.weir.sandbox.wire.Account;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.Table;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.glue.GlueClient;

/**
 * A real job and its Iceberg tables, through upkeep by itself and by others, and changes of shape.
 */
@Tag("long")
class LakeIT {
  private static final String SCRIPT =
      LakePlanIT.CATALOG
          + """
          CREATE TEMPORARY TABLE users (id INT, email STRING, city STRING, zip STRING) WITH ('connector' = 'kafka', 'topic' = 'folk',
            'format' = 'json', 'properties.bootstrap.servers' = '%s', 'scan.startup.mode' = 'earliest-offset');
          CREATE DATABASE IF NOT EXISTS lake.folk;
          CREATE TABLE IF NOT EXISTS lake.folk.people (%s);
          CREATE TABLE IF NOT EXISTS lake.folk.kept (id INT) WITH (%3$s);
          CREATE TABLE IF NOT EXISTS lake.folk.optimized (id INT) WITH (%3$s);
          EXECUTE STATEMENT SET BEGIN
            INSERT INTO lake.folk.people SELECT %4$s FROM users;
            INSERT INTO lake.folk.kept SELECT id FROM users;
            INSERT INTO lake.folk.optimized SELECT id FROM users;
          END""";
  private static final String UPKEEP =
      "'weir.upkeep.compaction' = 'true', 'weir.upkeep.interval' = '1 s'";

  private final Model pipeline = new Model("folk");
  private final Lake lake = new Lake(SANDBOX.account(), Account.ID);
  private int sent;

  @AfterEach
  void stopJobs() throws IOException {
    Model.stopAll();
    lake.close();
  }

  @Test
  void everyRowArrivesUnderItsNamesThroughUpkeepAnExpiryANewColumnAndARollback() throws Exception {
    SANDBOX.topics().create(1, "folk");
    createOptimizedTable();
    Policies.deny(Role.JOB, "s3:GetObject", "arn:aws:s3:::warehouse/folk.db/kept/data/*");
    save("id INT, email STRING, city STRING").deploy();

    upkeepIsDeniedAndThenAllowed();
    historyIsExpiredWhileTheJobIsStopped();
    aColumnIsAddedAndRolledBack();
  }

  private void upkeepIsDeniedAndThenAllowed() throws Exception {
    feedUntil(() -> health().equals("DEGRADED"));
    assertThat(pipeline.read().at("/health/problems/0/message").asText())
        .contains("upkeep of the Iceberg table lake.folk.kept keeps failing");
    assertThat(feedAndAwait("kept")).containsExactlyInAnyOrderElementsOf(all());

    assertThat(Policies.restore()).containsOnly("s3:GetObject");
    feedUntil(() -> health().equals("HEALTHY") && operations("kept").contains("replace"));
    assertThat(pipeline.read().at("/health/restarts").asInt()).isZero();
    assertThat(operations("optimized")).containsOnly("append");
  }

  private void historyIsExpiredWhileTheJobIsStopped() throws Exception {
    operateUnderLoad("stop", "");
    Table people = lake.table("folk", "people");
    OtherEngine.compact(people);
    OtherEngine.expireAllButOne(people);
    assertThat(operations("people")).containsExactly("replace");

    assertThat(operateUnderLoad("start", "").path("warnings")).isEmpty();

    assertThat(health()).isEqualTo("HEALTHY");
    assertThat(feedAndAwait("people")).containsExactlyInAnyOrderElementsOf(all());
    assertThat(feedAndAwait("kept")).containsExactlyInAnyOrderElementsOf(all());
  }

  private void aColumnIsAddedAndRolledBack() throws Exception {
    save("zip STRING, city STRING, id INT, email STRING");
    assertThat(pipeline.succeed("deploy", "").path("steps").toString())
        .containsPattern("Table lake.folk.people: [^\"]*zip");
    assertThat(feedAndAwait("people")).containsExactlyInAnyOrderElementsOf(all());
    int withZip = sent - 1;

    pipeline.succeed("rollback", Map.of("allowDuplicates", true));

    assertThat(feedAndAwait("people")).containsAll(all());
    List<Record> rows = lake.rows("folk", "people");
    assertThat(rows)
        .allSatisfy(
            row ->
                assertThat(row.getField("email") + " " + row.getField("city"))
                    .isEqualTo("e%1$s c%1$s", row.getField("id")));
    assertThat(rows)
        .filteredOn(row -> row.getField("zip") != null)
        .map(row -> row.getField("id") + " " + row.getField("zip"))
        .containsExactly(withZip + " z" + withZip);
  }

  private static void createOptimizedTable() {
    OtherEngine.create(
        "folk", "optimized", new Schema(optional(1, "id", Types.IntegerType.get())), Map.of());
    try (GlueClient glue = SANDBOX.account().client(GlueClient.builder())) {
      glue.createTableOptimizer(
          create ->
              create
                  .catalogId(Account.ID)
                  .databaseName("folk")
                  .tableName("optimized")
                  .type("compaction")
                  .tableOptimizerConfiguration(optimizer -> optimizer.enabled(true)));
    }
  }

  private Model save(String columns) throws Exception {
    String sql =
        SCRIPT.formatted(
            SANDBOX.bootstrapServers(), columns, UPKEEP, columns.replaceAll(" (INT|STRING)", ""));
    return pipeline.saveReal(sql, Map.of(), 1);
  }

  private void feed() {
    SANDBOX
        .topics()
        .sendText(
            "folk",
            List.of(
                "{\"id\":%1$d,\"email\":\"e%1$d\",\"city\":\"c%1$d\",\"zip\":\"z%1$d\"}"
                    .formatted(sent++)));
  }

  private void feedUntil(Callable<Boolean> done) {
    eventually()
        .pollInSameThread()
        .until(
            () -> {
              feed();
              return done.call();
            });
  }

  private JsonNode operateUnderLoad(String verb, Object body) throws Exception {
    JsonNode operation = pipeline.begin(verb, body);
    feedUntil(() -> Shared.get("/operations/" + operation.path("id")).has("endedAt"));
    return Shared.WEIR.expect("SUCCEEDED", operation);
  }

  /** The table's ids, once one more row has arrived in it. */
  private List<Object> feedAndAwait(String table) {
    feed();
    return eventually()
        .until(
            () -> lake.rows("folk", table).stream().map(row -> row.getField("id")).toList(),
            ids -> ids.contains(sent - 1));
  }

  private List<Integer> all() {
    return IntStream.range(0, sent).boxed().toList();
  }

  private List<String> operations(String table) {
    return StreamSupport.stream(lake.table("folk", table).snapshots().spliterator(), false)
        .map(Snapshot::operation)
        .toList();
  }

  private String health() throws Exception {
    return pipeline.read().at("/health/state").asText();
  }
}
