package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IcebergPlanTest {
  private static final String START =
      """
      CREATE TEMPORARY TABLE src (id INT, a STRING, b STRING) WITH ('connector' = 'kafka', 'topic' = 't',
        'properties.bootstrap.servers' = 'b:1', 'scan.startup.mode' = 'earliest-offset', 'format' = 'json');
      CREATE TEMPORARY TABLE cdc (id INT PRIMARY KEY NOT ENFORCED, a STRING) WITH ('connector' = 'upsert-kafka', 'topic' = 'c', 'properties.bootstrap.servers' = 'b:1', 'key.format' = 'json', 'value.format' = 'json');
      SET 'table.exec.state.ttl' = '1 d'; CREATE TEMPORARY TABLE void (id BIGINT) WITH ('connector' = 'blackhole');
      CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-impl' = 'org.apache.iceberg.aws.glue.GlueCatalog', 'warehouse' = 's3://w');
      """;
  private static final Lake.Address ADDRESS = new Lake.Address(null, null, "d", "t");
  private static final String WRITER =
      "CREATE T (id INT, a STRING); INSERT INTO T SELECT id, a FROM src";
  private static final long NOON = 1_800_000_000_000L;

  /** It starts on line 6. T is lake.d.t, KEY its key, and UPSERT the property. */
  private static String script(String sql) {
    return START
        + sql.replace("CREATE T ", "CREATE TABLE IF NOT EXISTS T ")
            .replaceAll("\\bT\\b", "lake.d.t")
            .replaceAll("KEY(\\([^)]*\\))", "PRIMARY KEY $1 NOT ENFORCED")
            .replace("UPSERT", "'write.upsert.enabled' = 'true'");
  }

  /** A script that fills each column of the declaration with NULL, but for id. */
  private static String filling(String declaration) {
    return script("CREATE T " + declaration + "; INSERT INTO T (id) SELECT id FROM src");
  }

  private static Lake.Table real(
      Map<String, String> properties, long historySince, Types.NestedField... columns) {
    return new Lake.Table(
        ADDRESS,
        TableMetadataParser.toJson(
            TableMetadata.newTableMetadata(
                new Schema(columns), PartitionSpec.unpartitioned(), "s3://w/t", properties)),
        historySince,
        historySince);
  }

  private static Lake lakeOf(Types.NestedField... columns) {
    return new Lake(List.of(real(Map.of(), 0, columns)), null, false);
  }

  private static Types.NestedField id() {
    return Types.NestedField.optional(1, "id", Types.LongType.get());
  }

  private static Types.NestedField text(String name) {
    return Types.NestedField.optional(2 + name.charAt(0), name, Types.StringType.get());
  }

  private static List<String> changes(Plan plan) {
    assertThat(plan.errors()).isEmpty();
    return plan.tableChanges().stream()
        .map(
            change ->
                (change.safe() ? "safe " : "unsafe ")
                    + (change.checked() ? "checked " : "")
                    + change.table()
                    + ": "
                    + change.change())
        .toList();
  }

  private static void assertHasAll(List<String> found, String expected) {
    List<String> parts = expected == null ? List.of() : List.of(expected.split(" \\+ "));
    assertThat(found).hasSameSizeAs(parts);
    for (int i = 0; i < parts.size(); i++) {
      assertThat(found.get(i)).containsSubsequence(parts.get(i).split(" ~ "));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          (id INT, a STRING, b STRING) # (b STRING, id INT, a STRING) # COMPATIBLE #
          (id INT) # (z STRING, id BIGINT) # COMPATIBLE # safe lake.d.t: The column z STRING is added + widened from INT to BIGINT
          (id INT, r ARRAY<ROW<x INT>>) # (id INT, r ARRAY<ROW<y DATE, x INT>>) # COMPATIBLE # r.element.y DATE is added
          (id INT NOT NULL, a STRING) # (id INT) # COMPATIBLE # id loses its NOT NULL + a is not declared. It stays
          (id INT) WITH ('x' = '1', 'y' = '1') # (id INT) WITH ('x' = 's3cret', 'weir.upkeep.compaction' = 'false') # COMPATIBLE # 'x' is set. + 'weir.upkeep.compaction' is set to 'false' + 'y' is no longer declared
          (id INT) # (id INT); ALTER TABLE T ADD z INT FIRST # COMPATIBLE # z INT is added
          (id INT); ALTER TABLE T ADD z INT # (id INT); ALTER TABLE T ADD z INT # COMPATIBLE #
          (id INT, a INT) # (id INT, a INT); ALTER TABLE T RENAME a TO b # COMPATIBLE # a is renamed to b
          (id INT, a INT) # (id INT, a INT); ALTER TABLE T RENAME a TO b; ALTER TABLE T ADD a INT # INCOMPATIBLE # renamed + a INT is added + unsafe ~ b was once called a
          (id INT); INSERT INTO void SELECT id FROM T # (id BIGINT); INSERT INTO void SELECT id FROM T # INCOMPATIBLE # unsafe ~ widened ~ could not start again in a rollback
          (id INT, a INT) # (id INT, a STRING) # INCOMPATIBLE # unsafe ~ a is INT in the table, and cannot become STRING
          (id BIGINT) # (id INT) # INCOMPATIBLE # unsafe ~ cannot narrow
          (id INT, a INT) # (id INT, a INT) PARTITIONED BY (a) # INCOMPATIBLE # unsafe ~ PARTITIONED BY (a)
          (id INT, a INT) PARTITIONED BY (a) # (id INT, a INT) # INCOMPATIBLE # unsafe ~ stays partitioned by (a)
          (id INT NOT NULL) # (id INT, KEY(id)) WITH (UPSERT) # INCOMPATIBLE # unsafe ~ has no key + safe ~ 'write.upsert.enabled' is set to 'true'
          (id INT) # (id INT); DROP TABLE T; CREATE T (id INT) # INCOMPATIBLE # unsafe ~ dropped with all its rows
          """)
  void twoScriptsSayWhatBecomesOfTheTable(
      String before, String after, Plan.Verdict verdict, String expected) {
    Plan plan = Planner.plan(PlanRequest.of(filling(after), filling(before)));

    assertHasAll(changes(plan), expected);
    assertThat(plan.verdict()).isEqualTo(verdict);
    assertThat(plan.glueTables()).containsExactly(ADDRESS);
    assertThat(plan.recommendation().restore() == null)
        .isEqualTo(verdict == Plan.Verdict.INCOMPATIBLE);
  }

  @Test
  void anInsertThatWasNotReorderedWithItsTableIsRefused() {
    String sql = "CREATE T (id INT, %s STRING, %s STRING); INSERT INTO T SELECT * FROM src";

    Plan plan =
        Planner.plan(
            PlanRequest.of(script(sql.formatted("b", "a")), script(sql.formatted("a", "b"))));

    assertHasAll(changes(plan), "unsafe ~ would write its a to the column b");
  }

  @Test
  void aRenamedTableIsRefusedAndItsStateGetsAdviceToo() {
    String renamed =
        script(
            "CREATE T (id INT); ALTER TABLE T RENAME TO u; INSERT INTO lake.d.u SELECT id FROM src");
    Plan undeclared =
        Planner.plan(
            PlanRequest.of(
                    script(
                        "ALTER TABLE T ADD z INT; ALTER TABLE T RENAME TO u; INSERT INTO lake.d.u (id) SELECT id FROM src"))
                .with(lakeOf(id())));

    Plan plan = Planner.plan(PlanRequest.of(renamed, filling("(id INT)")));

    assertHasAll(changes(plan), "unsafe ~ renamed to u");
    assertThat(plan.findings()).isEmpty();
    assertThat(plan.recommendation().advice()).contains("also gives up what the plan drops");
    assertThat(Planner.plan(PlanRequest.of(renamed, renamed)).verdict())
        .isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(undeclared.findings()).extracting(Finding::code).contains("fails_at_next_start");
  }

  @Test
  void theFirstReleasesJarIsPlannedAsWhatItIs() {
    PlanRequest.Script old = new PlanRequest.Script(script(WRITER), "", Map.of(), 1, true);
    Lake.Table wider = real(Map.of(), NOON + 1, id(), text("a"), text("b"));
    Lake expired =
        new Lake(List.of(new Lake.Table(ADDRESS, wider.metadata(), NOON + 1, 0)), NOON, true);

    Plan upgrade =
        Planner.plan(
            new PlanRequest(
                PlanRequest.Script.of(filling("(id INT, a STRING, z INT)")), old, null));
    Plan rollback = Planner.plan(new PlanRequest(old, old, null, expired));

    assertThat(upgrade.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(upgrade.findings()).extracting(Finding::code).containsExactly("rollback_at_risk");
    assertThat(rollback.tableChanges()).isEmpty();
    assertThat(rollback.findings())
        .extracting(Finding::code)
        .containsExactly("first_release_cannot_write");
    assertThat(rollback.doubts())
        .singleElement()
        .asString()
        .contains("Deploy its revision instead");
    assertThat(Planner.plan(PlanRequest.of(old.sql(), old.sql()).with(expired)).doubts()).isEmpty();
  }

  @Test
  void aTrapDoesNotKeepAScriptThatHasRunFromRunningAgain() {
    PlanRequest replay =
        new PlanRequest(
            PlanRequest.Script.of(
                script("CREATE T (id INT, a STRING); INSERT INTO T SELECT id, a FROM cdc")),
            null,
            "Older.",
            new Lake(List.of(), null, true));

    assertThat(Planner.plan(replay).replay().sinks()).hasSize(1);
  }

  @Test
  void aDropIsUnsafeAlsoWhereTheOldScriptIsNotKnown() {
    PlanRequest.Script drops = PlanRequest.Script.of(script("DROP TABLE IF EXISTS T; " + WRITER));

    assertHasAll(
        changes(Planner.plan(new PlanRequest(drops, null, "Unknown."))), "unsafe ~ dropped");
  }

  @Test
  void stateBehindAnUndeclaredTableThatHasChangedIsInDoubt() {
    String sql =
        script("INSERT INTO void SELECT DISTINCT id FROM T /*+ OPTIONS('streaming' = 'true') */");
    TableMetadata once = TableMetadataParser.fromJson(real(Map.of(), 0, id()).metadata());
    String twice = TableMetadataParser.toJson(once.updateSchema(new Schema(id(), text("a"))));
    PlanRequest edit = PlanRequest.of(sql + "\n-- edited", sql);

    assertThat(Planner.plan(edit.with(lakeOf(id()))).verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(
            Planner.plan(
                    edit.with(new Lake(List.of(new Lake.Table(ADDRESS, twice, 0, 0)), null, false)))
                .doubts())
        .singleElement()
        .asString()
        .contains("whose columns have changed");
  }

  @Test
  void upsertsIntoATableThatWasRepartitionedAreWarnedOf() {
    Schema schema = new Schema(List.of(id().asRequired()), Set.of(1));
    TableMetadata flat =
        TableMetadata.newTableMetadata(schema, PartitionSpec.unpartitioned(), "s3://w/t", Map.of());
    TableMetadata bucketed =
        flat.updatePartitionSpec(PartitionSpec.builderFor(schema).bucket("id", 2).build());
    Lake lake =
        new Lake(
            List.of(new Lake.Table(ADDRESS, TableMetadataParser.toJson(bucketed), 0, 0)),
            null,
            false);

    Plan plan =
        Planner.plan(PlanRequest.of(filling("(id BIGINT, KEY(id)) WITH (UPSERT)")).with(lake));

    assertThat(plan.findings()).extracting(Finding::code).containsExactly("partitioning_changed");
  }

  @Test
  void aMetadataTableIsNotChecked() {
    Plan plan =
        Planner.plan(
            PlanRequest.of(script("INSERT INTO void SELECT snapshot_id FROM lake.d.`t$snapshots`"))
                .with(lakeOf(id())));

    assertThat(plan.findings())
        .singleElement()
        .asString()
        .contains("reads the metadata table t$snapshots");
  }

  @Test
  void aRollbackMayGoBackToANarrowerType() {
    Plan plan =
        Planner.plan(
            PlanRequest.of(filling("(id INT)"), filling("(id BIGINT, z INT)"))
                .with(new Lake(List.of(), null, true)));

    assertThat(plan.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertHasAll(changes(plan), "cannot narrow + z is not declared");
  }

  @Test
  void theRealTableDecidesWhereThePlanHasIt() {
    PlanRequest edit =
        PlanRequest.of(filling("(id BIGINT, a STRING, z INT)"), filling("(id BIGINT, a INT)"));
    Plan mended = Planner.plan(edit.with(lakeOf(id(), text("a"), text("o"))));
    Plan first =
        Planner.plan(PlanRequest.of(filling("(id BIGINT, a INT)")).with(lakeOf(id(), text("a"))));
    Plan missing =
        Planner.plan(
            edit.with(new Lake(List.of(new Lake.Table(ADDRESS, null, 0, 0)), null, false)));

    assertThat(mended.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertHasAll(changes(mended), "safe checked ~ z INT is added");
    assertThat(first.verdict()).isEqualTo(Plan.Verdict.INCOMPATIBLE);
    assertHasAll(changes(first), "unsafe checked ~ a is STRING in the table");
    assertThat(first.recommendation().advice()).contains("would not start");
    assertThat(missing.findings()).extracting(Finding::code).containsExactly("table_missing");
    assertThat(missing.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
  }

  @Test
  void anUndeclaredTableIsPlannedWithItsRealColumns() {
    PlanRequest reader = PlanRequest.of(script("INSERT INTO void SELECT id FROM T"));
    PlanRequest writer = PlanRequest.of(script("INSERT INTO T SELECT id, a FROM cdc"));

    Plan blind = Planner.plan(reader);
    assertThat(blind.findings()).extracting(Finding::code).containsExactly("not_checked");
    assertThat(blind.glueTables()).containsExactly(ADDRESS);
    assertThat(Planner.plan(reader.with(lakeOf(id()))).findings()).isEmpty();
    assertThat(Planner.plan(reader.with(lakeOf(text("a")))).errors())
        .singleElement()
        .asString()
        .contains("Column 'id' not found");
    assertThat(Planner.plan(writer).findings())
        .extracting(Finding::code)
        .containsExactly("not_checked");
    assertThat(Planner.plan(writer.with(lakeOf(id(), text("a")))).errors())
        .extracting(Finding::code)
        .containsExactly("updates_into_append_sink");
  }

  @Test
  void metadataThatIcebergCannotReadIsNotTakenForATable() {
    Plan plan =
        Planner.plan(
            PlanRequest.of(script(WRITER))
                .with(new Lake(List.of(new Lake.Table(ADDRESS, "{}", 0, 0)), null, false)));

    assertThat(plan.tableChanges()).isEmpty();
    assertThat(plan.findings())
        .singleElement()
        .asString()
        .contains("cannot read the metadata of d.t");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          -1 # # # COMPATIBLE #
          1 # -1 # # COMPATIBLE #
          1 # 1 # # UNKNOWN #
          1 # # # UNKNOWN #
          1 # # WITH ('weir.restore.skip-unknown-commits' = 'true') # COMPATIBLE # unknown_commits_skipped
          """)
  void aRestoreFromBeforeAllRecordOfCommitsIsInDoubt(
      long history, Long record, String options, Plan.Verdict verdict, String warning) {
    String sql = filling("(id BIGINT) " + Objects.toString(options, ""));
    Lake.Table table =
        real(
            record == null ? Map.of() : Map.of("weir.commits.since", String.valueOf(NOON + record)),
            NOON + history,
            id());

    Plan plan = Planner.plan(PlanRequest.of(sql, sql).with(new Lake(List.of(table), NOON, false)));

    assertThat(plan.verdict()).isEqualTo(verdict);
    assertThat(plan.findings())
        .extracting(Finding::code)
        .isEqualTo(Stream.ofNullable(warning).toList());
    assertThat(plan.doubts())
        .allMatch(doubt -> doubt.contains("weir.restore.skip-unknown-commits"));
  }

  @Test
  void aReaderWhoseSnapshotWasExpiredIsInDoubt() {
    String sql = script("INSERT INTO void SELECT id FROM T /*+ OPTIONS('streaming' = 'true') */");

    Plan plan =
        Planner.plan(
            PlanRequest.of(sql, sql)
                .with(new Lake(List.of(real(Map.of(), NOON + 1, id())), NOON, false)));

    assertThat(plan.doubts())
        .singleElement()
        .asString()
        .contains("its reader stood has been expired");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          CREATE T (id INT, a STRING); INSERT INTO T SELECT id, a FROM cdc # ERROR updates_into_append_sink line 6 ~ lake.d.t has no key
          CREATE T (id INT, a BIGINT); INSERT INTO T SELECT MOD(id, 2), COUNT(*) FROM src GROUP BY MOD(id, 2) # updates_into_append_sink
          CREATE TEMPORARY TABLE c (id INT) WITH ('connector' = 'iceberg', 'catalog-name' = 'c', 'catalog-type' = 'rest'); INSERT INTO c SELECT id FROM cdc # updates_into_append_sink
          CREATE T (id INT, KEY(id)); INSERT INTO T SELECT id FROM src # WARNING key_without_upsert ~ the same (id)
          CREATE T (id INT, KEY(id)) WITH ('write.upsert.enabled' = 'false'); INSERT INTO T SELECT id FROM src #
          CREATE T (id INT, KEY(id)); INSERT INTO T /*+ OPTIONS('upsert-enabled' = 'true') */ SELECT id FROM src #
          CREATE T (id INT, KEY(id)); INSERT INTO T /*+ OPTIONS(UPSERT) */ SELECT id FROM src # key_without_upsert + does nothing in a hint ~ 'upsert-enabled'
          CREATE T (id INT, KEY(id)) WITH (UPSERT, 'format-version' = '1'); INSERT INTO T SELECT id FROM src # ERROR bad_option ~ format 2
          CREATE T (id INT) WITH ('write.upsert.enable' = 'true'); INSERT INTO T SELECT id FROM src # WARNING unknown_property line 6, column 52 ~ Did you mean write.upsert.enabled?
          CREATE T (id INT) WITH ('format_version' = '2', 'write.nonsense' = '1', 'owner' = 'ann', 'write.metadata.metrics.column.id' = 'full'); INSERT INTO T SELECT id FROM src # Did you mean format-version? + no option 'write.nonsense'
          CREATE T (id INT) WITH ('compaction-enabled' = 'true'); INSERT INTO T SELECT id FROM src # weir.upkeep.compaction
          CREATE T (id INT); INSERT INTO void SELECT id FROM T /*+ OPTIONS('streming' = 'true') */ # Did you mean streaming?
          CREATE T (id INT) WITH ('weir.upkeep.expire-snapshots-after' = 'soon'); INSERT INTO T SELECT id FROM src # ERROR ~ expire-snapshots-after
          CREATE T (id INT) WITH ('weir.upkeep.remove-orphans-after' = '1 h'); INSERT INTO T SELECT id FROM src # young_orphans
          CREATE T (id INT, a STRING, KEY(id, a)) PARTITIONED BY (a) WITH (UPSERT); INSERT INTO T SELECT id, a FROM cdc # WARNING partition_can_change ~ by a, which can change for one (id)
          CREATE T (id INT, a STRING, KEY(id, a)) PARTITIONED BY (a) WITH (UPSERT); INSERT INTO T SELECT id, a FROM src #
          CREATE T (id INT, KEY(id)) WITH (UPSERT); INSERT INTO void SELECT id FROM T /*+ OPTIONS('streaming' = 'true') */ # ERROR streaming_read_of_upserts
          CREATE T (id INT, KEY(id)) WITH (UPSERT); INSERT INTO void SELECT id FROM T #
          CREATE T (id INT) WITH ('weir.upkeep.expire-snapshots-after' = '5 d'); INSERT INTO T SELECT id FROM src; INSERT INTO void SELECT id FROM T /*+ OPTIONS('streaming' = 'true') */ # ERROR expiry_under_reader
          CREATE CATALOG h WITH ('type' = 'iceberg', 'catalog-type' = 'hadoop', 'warehouse' = 's3://w'); INSERT INTO void SELECT id FROM src # ERROR unsupported_catalog line 6
          CREATE CATALOG h WITH ('type' = 'iceberg', 'catalog-type' = 'rest', 'io-impl' = 'org.apache.iceberg.hadoop.HadoopFileIO'); INSERT INTO void SELECT id FROM src # unsupported_catalog ~ S3FileIO
          CREATE T (id INT) WITH ('weir.upkeep.expire-snapshots-after' = '5 d'); INSERT INTO T SELECT id FROM src; INSERT INTO T /*+ OPTIONS('weir.upkeep.expire-snapshots-after' = 'off') */ SELECT id FROM src # ERROR ~ expire-snapshots-after
          CREATE T (id INT) WITH ('write.format.default' = 'ORC'); INSERT INTO T SELECT id FROM src # ERROR bad_option ~ as ORC
          CREATE T (id INT) WITH ('write.parquet.row-group-size-bytes' = '64MB'); INSERT INTO T SELECT id FROM src # ERROR ~ line 6 ~ row-group-size-bytes ~ with no unit
          CREATE T (id INT); ALTER TABLE T SET ('write.upsert.enabled' = 'yes'); INSERT INTO T SELECT id FROM src # ERROR ~ 'true' or 'false'
          CREATE T (id INT) WITH ('write.parquet.compression-codec' = 'zstandard'); INSERT INTO T SELECT id FROM src # ERROR ~ one of zstd
          CREATE T (id INT, ID INT); INSERT INTO T SELECT id, id FROM src # ERROR ~ only in case
          CREATE TABLE IF NOT EXISTS lake.d.`My-Table` (id INT); INSERT INTO void SELECT id FROM src # ERROR ~ line 6 ~ only small letters
          CREATE T (id INT); INSERT INTO T SELECT id FROM src; INSERT INTO void SELECT 1 FROM lake.d.`t$snapshots` # WARNING not_checked
          CREATE TABLE T (id INT); INSERT INTO T SELECT id FROM src # fails_at_next_start
          DROP TABLE IF EXISTS T; CREATE TABLE T (id INT); INSERT INTO T SELECT id FROM src # drops_table
          """)
  void knownTrapsAreFound(String sql, String expected) {
    assertHasAll(
        Planner.plan(PlanRequest.of(script(sql))).findings().stream()
            .map(finding -> finding.severity() + " " + finding.code() + " " + finding)
            .toList(),
        expected);
  }
}
