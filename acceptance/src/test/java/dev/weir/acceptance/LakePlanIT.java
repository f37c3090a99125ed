package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.WEIR;
import static org.apache.iceberg.types.Types.NestedField.optional;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.iam.Role;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.glue.GlueClient;

/**
 * Plans against real Iceberg tables. The jobs are models, so the tables stay as a test leaves them.
 */
@Order(Shared.MODELS)
class LakePlanIT {
  static final String CATALOG =
      """
      CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-impl' = 'org.apache.iceberg.aws.glue.GlueCatalog',
        'io-impl' = 'org.apache.iceberg.aws.s3.S3FileIO', 'warehouse' = 's3://warehouse');
      """;
  private static final Schema NUMBERS = new Schema(optional(1, "n", Types.IntegerType.get()));
  private static final Map<String, Object> LATEST =
      Map.of("restore", "RESTORE_FROM_LATEST_SNAPSHOT");
  private static final Map<String, Object> ALLOW = Map.of("allowNonRestoredState", true);

  @AfterEach
  void stopJobs() {
    Model.stopAll();
  }

  static String script(String database, String columns, String values) {
    return Model.TABLES
        + CATALOG
        + """
        CREATE DATABASE IF NOT EXISTS lake.%1$s;
        CREATE TABLE IF NOT EXISTS lake.%1$s.t (%2$s);
        INSERT INTO lake.%1$s.t SELECT %3$s FROM ticks"""
            .formatted(database, columns, values);
  }

  private static Model save(String name, String columns, String values) throws Exception {
    return new Model(name).save(script(name, columns, values), "run", Map.of());
  }

  private static JsonNode plan(Model pipeline) throws Exception {
    return WEIR.send("POST", "/pipelines/" + pipeline.name() + "/plan", "").orThrow();
  }

  @Test
  void aChangeThatTheRealTableCannotTakeIsRefusedWhateverTheRequest(@TempDir Path folder)
      throws Exception {
    Table table =
        OtherEngine.create(
            "unfit", "t", NUMBERS, Map.of("write.metadata.compression-codec", "gzip"));
    Model pipeline = save("unfit", "n STRING", "CAST(n AS STRING)");

    JsonNode refused = WEIR.send("POST", "/pipelines/unfit/deploy", "").body();

    assertThat(refused.at("/plan/verdict").asText())
        .as(refused.toString())
        .isEqualTo("INCOMPATIBLE");
    assertThat(refused.at("/plan/tableChanges/0/checked").asBoolean()).isTrue();
    assertThat(refused.path("detail").asText()).contains("lake.unfit.t", "would not start");
    for (Object request : List.of(LATEST, ALLOW, Map.of("restore", "SKIP_RESTORE_FROM_SNAPSHOT"))) {
      assertThat(pipeline.problem("deploy", request)).isEqualTo("409 state_at_risk");
    }
    Files.writeString(folder.resolve("unfit.yaml"), "template: unfit");
    Shell shell = new Shell(folder, Map.of("WEIR_URL", Shared.STACK.url().toString()));
    assertThat(
            shell.weir("apply", "-f", "unfit.yaml", "--allow-non-restored-state").expect(3).out())
        .contains("UNSAFE  lake.unfit.t: ");

    // The same script passes as soon as someone has made room for it.
    table.updateSchema().addColumn("other", Types.IntegerType.get()).deleteColumn("n").commit();
    assertThat(pipeline.succeed("deploy", "").path("steps").toString())
        .contains("Table lake.unfit.t: ");
  }

  @Test
  void aRoleThatMayNotReadTheLakeIsToldSoAndComparesTheScripts() throws Exception {
    OtherEngine.create("unread", "t", NUMBERS, Map.of());
    Policies.deny(Role.WEIR, "s3:GetObject", "arn:aws:s3:::warehouse/*");
    Model pipeline = save("unread", "n INT", "n");
    assertThat(plan(pipeline).at("/findings/0/message").asText())
        .contains("unread.t was not compared", "s3:GetObject", "LakeMetadata");

    Policies.deny(Role.WEIR, "glue:*", "*");
    assertThat(pipeline.succeed("deploy", "").path("warnings").toString())
        .contains("unread.t was not compared", "glue:GetTable", "LakeCatalog");
    pipeline.succeed("stop", "");
    assertThat(pipeline.succeed("start", "").path("warnings").toString()).contains("glue:GetTable");

    save("unread", "n STRING", "CAST(n AS STRING)");
    assertThat(plan(pipeline).at("/tableChanges/0/checked").asBoolean(true)).isFalse();
    assertThat(pipeline.problem("deploy", LATEST)).isEqualTo("409 state_at_risk");
    assertThat(pipeline.succeed("deploy", ALLOW).path("warnings").toString())
        .contains("Not safe. Table lake.unread.t");
    assertThat(Policies.restore()).containsOnly("s3:GetObject", "glue:GetTable");
  }

  @Test
  void aTableThatCannotBeReadIsNeverTakenToFitOrToBeMissing() throws Exception {
    Table table = OtherEngine.create("garbled", "t", NUMBERS, Map.of());
    table
        .io()
        .deleteFile(((HasTableOperations) table).operations().current().metadataFileLocation());
    try (GlueClient glue = SANDBOX.account().client(GlueClient.builder())) {
      glue.createTable(
          create -> create.databaseName("garbled").tableInput(input -> input.name("hive")));
    }
    String sql = script("garbled", "n INT", "n");
    Map<String, String> reasons =
        Map.of(
            sql,
            "its metadata file",
            sql.replace("garbled.t", "garbled.hive"),
            "not an Iceberg table",
            sql.replace("'warehouse' =", "'client.region' = 'xx-nowhere-1', 'warehouse' ="),
            "does not know the region");

    for (Map.Entry<String, String> reason : reasons.entrySet()) {
      assertThat(
              plan(new Model("garbled").save(reason.getKey(), "run", Map.of()))
                  .path("findings")
                  .toString())
          .contains("table_not_compared", reason.getValue());
    }
  }

  @Test
  void tablesThatTheScriptDoesNotDeclareArePlannedWithTheirRealSchemas() throws Exception {
    OtherEngine.create("undeclared", "a", NUMBERS, Map.of());
    OtherEngine.create("undeclared", "b", NUMBERS, Map.of());
    String sql =
        Model.TABLES
            + CATALOG
            + "INSERT INTO void SELECT n FROM lake.undeclared.a UNION ALL SELECT %s FROM lake.undeclared.b";

    JsonNode wrong = plan(new Model("undeclared").save(sql.formatted("missing"), "run", Map.of()));
    JsonNode right = plan(new Model("undeclared").save(sql.formatted("n"), "run", Map.of()));

    assertThat(wrong.path("valid").asBoolean()).as(wrong.toString()).isFalse();
    assertThat(wrong.path("findings").toString()).contains("'missing' not found");
    assertThat(right.path("findings")).isEmpty();
    assertThat(right.path("graph").asText()).contains("undeclared.a", "undeclared.b");
  }

  @Test
  void aRollbackToTheFirstReleasesJarIsRefusedOnceTheTableHasGainedAColumn() throws Exception {
    Table table = OtherEngine.create("widened", "t", NUMBERS, Map.of());
    Model pipeline = save("widened", "n INT", "n").deploy();
    pipeline.removePropertyOutside("weir.iceberg.scheme");
    save("widened", "n INT, m INT", "n, n").succeed("deploy", Map.of("overwriteDrift", true));
    table.updateSchema().addColumn("m", Types.IntegerType.get()).commit();

    JsonNode refused =
        WEIR.send("POST", "/pipelines/widened/rollback", Map.of("allowDuplicates", true)).body();

    assertThat(refused.path("code").asText()).as(refused.toString()).isEqualTo("state_at_risk");
    assertThat(refused.path("detail").asText()).contains("Cannot roll back", "lake.widened.t");
    assertThat(pipeline.standing()).isEqualTo("RUNNING 2");
  }

  @Test
  void aStartAndARollbackSayBeforehandThatTheTablesHistoryIsTooShort() throws Exception {
    Table table =
        OtherEngine.create(
            "expired", "t", NUMBERS, Map.of("write.metadata.previous-versions-max", "1"));
    table.newAppend().commit();
    Model pipeline = save("expired", "n INT", "n").deploy();
    save("expired", "n BIGINT, m INT", "n, n").deploy();
    table
        .updateSchema()
        .updateColumn("n", Types.LongType.get())
        .addColumn("m", Types.IntegerType.get())
        .commit();
    assertThat(WEIR.get("/pipelines/expired/rollback-plan").path("warnings"))
        .as("a narrower script is no risk")
        .isEmpty();
    pipeline.succeed("stop", "");

    // As the committer of the first release leaves a table: with no record but its snapshots.
    SANDBOX.managedFlink().ageSnapshots("expired", Duration.ofHours(1));
    table.newAppend().commit();
    OtherEngine.expireAllButOne(table);

    assertThat(WEIR.get("/pipelines/expired/rollback-plan").path("warnings").toString())
        .contains("lake.expired.t", "skip-unknown-commits");
    assertThat(pipeline.fail("state_at_risk", "start", ""))
        .contains("lake.expired.t", "skip-unknown-commits");
    assertThat(pipeline.standing()).isEqualTo("READY 2");
    assertThat(pipeline.succeed("start", LATEST).path("warnings").toString())
        .contains("lake.expired.t");
    assertThat(
            pipeline
                .succeed("rollback", Map.of("allowDuplicates", true))
                .path("warnings")
                .toString())
        .contains("skip-unknown-commits");
  }
}
