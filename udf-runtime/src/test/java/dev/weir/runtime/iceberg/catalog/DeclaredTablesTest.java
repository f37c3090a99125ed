package dev.weir.runtime.iceberg.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.testing.Stage;
import dev.weir.sql.SqlException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableUtil;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Scripts run one after another on real Flink, and the table is read back by Iceberg. */
class DeclaredTablesTest {
  private static final String USERS =
      "CREATE TABLE IF NOT EXISTS t (id INT, email STRING, city STRING); INSERT INTO t VALUES (1, 'e1', 'c1');";

  @TempDir Path folder;
  private Warehouse lake;

  @BeforeEach
  void open() {
    lake = new Warehouse(folder);
  }

  @Test
  void eachValueLandsUnderItsNameWhateverTheScriptAddsMovesOrLeavesOut() throws Exception {
    lake.run(USERS);
    lake.table("t")
        .updateSchema()
        .addColumn("theirs", Types.StringType.get())
        .moveFirst("theirs")
        .commit();

    lake.run(
        "CREATE TABLE IF NOT EXISTS t (city STRING, zip STRING, id BIGINT, email STRING); INSERT INTO t VALUES ('c2', 'z2', 5000000000, 'e2')");
    lake.run("CREATE TABLE IF NOT EXISTS t (ID INT, city STRING); INSERT INTO t VALUES (3, 'c3')");

    assertThat(lake.rows("t"))
        .containsExactly(
            "city=c1 email=e1 id=1 theirs=null zip=null",
            "city=c2 email=e2 id=5000000000 theirs=null zip=z2",
            "city=c3 email=null id=3 theirs=null zip=null");
  }

  @Test
  void aTableWithTheConnectorOptionEvolvesTooAndKeepsItsSmallTypes() throws Exception {
    String options =
        " WITH ('connector' = 'iceberg', 'catalog-name' = 'c', 'catalog-type' = 'hadoop', 'warehouse' = 'WAREHOUSE', 'catalog-table' = 't'%s);";
    lake.run(
        "CREATE TEMPORARY TABLE x (id TINYINT, a STRING, b STRING)"
            + options.formatted("")
            + "INSERT INTO x VALUES (CAST(1 AS TINYINT), 'a1', 'b1')");

    lake.run(
        "CREATE TEMPORARY TABLE x (b STRING, c STRING, id SMALLINT, a STRING, twice AS id * 2)"
            + options.formatted(", 'commit.retry.num-retries' = '9'")
            + "INSERT INTO x /*+ OPTIONS('write.wap.enabled' = 'false') */ VALUES ('b2', 'c2', CAST(2 AS SMALLINT), 'a2')");

    assertThat(lake.rows("t")).containsExactly("a=a1 b=b1 c=null id=1", "a=a2 b=b2 c=c2 id=2");
    assertThat(lake.table("t").properties())
        .containsEntry("commit.retry.num-retries", "9")
        .doesNotContainKey("write.wap.enabled");
  }

  @ParameterizedTest
  @CsvSource({"'CREATE TABLE IF NOT EXISTS t (id INT, email STRING, city STRING);'", "''"})
  void alterTableRunsAtEachStart(String declaration) throws Exception {
    lake.run(USERS);
    String script =
        declaration
            + """
            ALTER TABLE t ADD name STRING AFTER id;
            ALTER TABLE t RENAME city TO town;
            ALTER TABLE t DROP email;
            ALTER TABLE t MODIFY id BIGINT;
            ALTER TABLE t SET ('read.split.planning-lookback' = '3');
            INSERT INTO t VALUES (2, 'n2', 't2')""";

    lake.run(script);
    int schemas = lake.table("t").schemas().size();
    lake.run(script);
    lake.run(USERS.replace('1', '3'));

    assertThat(lake.table("t").schemas()).hasSize(schemas);
    assertThat(lake.table("t").properties()).containsEntry("read.split.planning-lookback", "3");
    assertThat(lake.rows("t"))
        .containsExactly(
            "email=e1 id=1 name=null town=c1",
            "email=e3 id=3 name=null town=c3",
            "email=null id=2 name=n2 town=t2",
            "email=null id=2 name=n2 town=t2");
  }

  @Test
  void aRenamedColumnsOldNameAndAnAddedKeySurviveTheNextStart() {
    String script =
        """
        CREATE TABLE IF NOT EXISTS t (id INT NOT NULL, a STRING);
        ALTER TABLE t RENAME a TO b; ALTER TABLE t ADD a INT; ALTER TABLE t ADD PRIMARY KEY (id) NOT ENFORCED;
        INSERT INTO t VALUES (1, 'b', 1)""";
    lake.plan(script);
    lake.plan(script);

    Table table = lake.table("t");
    assertThat(table.schema().columns())
        .extracting(Object::toString)
        .containsExactly("1: id: required int", "2: b: optional string", "3: a: optional int");
    assertThat(table.schema().identifierFieldNames()).containsExactly("id");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          (id STRING NOT NULL, p STRING, r ROW<a INT>, m MAP<INT, INT>) # id is INT in the table, and cannot become STRING
          (id INT, p STRING, r ROW<a DOUBLE>, m MAP<INT, INT>) # r.a is INT in the table, and cannot become DOUBLE
          (id INT, p STRING, r ARRAY<INT>, m MAP<INT, INT>) # cannot become ARRAY<INT>
          (id INT, p STRING, r ROW<a INT>, m MAP<BIGINT, INT>) # cannot become MAP<BIGINT
          (id INT, p STRING, r ROW<a INT>, m MAP<INT, INT>, n INT NOT NULL) # new column n is NOT NULL
          (id INT PRIMARY KEY NOT ENFORCED, p STRING, r ROW<a INT>) # has no key, and the script declares the key (id)
          (id INT, p STRING, n INT) PARTITIONED BY (id) # partitioned by (p), and the script declares PARTITIONED BY (id)
          (p STRING, n INT) # column id is NOT NULL, and the script does not declare it
          (id INT, n INT) # partitioned by its column p, and the script does not declare it
          (id INT, p STRING) WITH ('current-snapshot-id' = '1') # another snapshot at each start
          (id INT, p STRING) WITH ('format-version' = '9') # Iceberg refuses the change
          (id INT, p STRING) WITH ('weir.upkeep.compation' = 'true') # Did you mean weir.upkeep.compaction?
          """)
  void whatIsNotSafeFailsBeforeAnyTableIsChanged(String declaration, String reason) {
    lake.plan(
        "CREATE TABLE t (id INT NOT NULL, p STRING, r ROW<a INT>, m MAP<INT, INT>) PARTITIONED BY (p); CREATE TABLE other (a INT); INSERT INTO other VALUES (1)");
    List<String> before = Stream.of("t", "other").map(this::metadataFileOf).toList();

    assertThatThrownBy(
            () ->
                lake.plan(
                    "CREATE TABLE IF NOT EXISTS other (a INT, b INT);\nCREATE TABLE IF NOT EXISTS t "
                        + declaration
                        + ";\nCREATE TEMPORARY TABLE s WITH ('connector' = 'datagen') LIKE t (EXCLUDING ALL); INSERT INTO t SELECT * FROM s"))
        .isInstanceOf(SqlException.class)
        .hasMessageContaining("line 3")
        .hasMessageContaining(reason);

    assertThat(Stream.of("t", "other").map(this::metadataFileOf)).isEqualTo(before);
  }

  private String metadataFileOf(String table) {
    return ((HasTableOperations) lake.table(table)).operations().current().metadataFileLocation();
  }

  @Test
  void propertiesFollowTheScriptAndOthersStay() {
    lake.plan(
        "CREATE TABLE t (id INT NOT NULL) WITH ('format-version' = '1', 'a' = '1', 'b' = '1', 'c' = '1'); INSERT INTO t VALUES (1)");
    lake.table("t").updateProperties().set("theirs", "1").commit();

    lake.plan(
        "CREATE TABLE IF NOT EXISTS t (id INT) WITH ('format-version' = '2', 'a' = '2', 'weir.upkeep.expire-snapshots-after' = '5 d'); ALTER TABLE t RESET ('c'); INSERT INTO t VALUES (1)");
    lake.plan(
        "CREATE TABLE IF NOT EXISTS t (id INT NOT NULL) WITH ('format-version' = '1'); INSERT INTO t VALUES (1)");

    Table table = lake.table("t");
    assertThat(table.properties())
        .containsAllEntriesOf(Map.of("a", "2", "b", "1", "theirs", "1"))
        .doesNotContainKeys("c", "weir.upkeep.expire-snapshots-after");
    assertThat(TableUtil.formatVersion(table)).isEqualTo(2);
    assertThat(table.schema().findField("id").isOptional()).isTrue();
  }

  @Test
  void upsertsMeetTheirRowsAcrossAWidenedKeyAndAnotherEnginesPartitions() throws Exception {
    String script =
        "CREATE TABLE IF NOT EXISTS t (%s, PRIMARY KEY (id, p) NOT ENFORCED) PARTITIONED BY (p) WITH ('write.upsert.enabled' = 'true'); INSERT INTO t (id, p, v) VALUES %s";
    lake.plan(script.formatted("id INT, p INT, v STRING", "(0, 0, '')"));
    lake.table("t").updateSpec().addField(Expressions.bucket("id", 4)).commit();
    lake.table("t").replaceSortOrder().asc("v").commit();

    lake.run(script.formatted("id INT, p INT, v STRING", "(1, 1, 'a'), (2, 2, 'a'), (3, 3, 'a')"));
    lake.run(script.formatted("v STRING, p BIGINT, id BIGINT", "(1, 1, 'b'), (3, 3, 'b')"));
    lake.run(script.formatted("id INT, p INT, v STRING", "(2, 2, 'c'), (3, 3, 'c')"));

    assertThat(lake.rows("t")).containsExactly("id=1 p=1 v=b", "id=2 p=2 v=c", "id=3 p=3 v=c");
  }

  @Test
  void aRetractedRowLeavesAnUpsertTableThoughNoUpdateHasItsKey() throws Exception {
    String changes =
        Stage.source(
            "changes",
            "id INT PRIMARY KEY NOT ENFORCED, status STRING",
            "debezium-json",
            "{\"op\":\"c\",\"after\":{\"id\":1,\"status\":\"open\"}}",
            "{\"op\":\"c\",\"after\":{\"id\":2,\"status\":\"open\"}}",
            "{\"op\":\"u\",\"before\":{\"id\":1,\"status\":\"open\"},\"after\":{\"id\":1,\"status\":\"closed\"}}");

    lake.run(
        changes
            + """
            CREATE TABLE moved (id INT, status STRING, PRIMARY KEY (id, status) NOT ENFORCED) PARTITIONED BY (status) WITH ('write.upsert.enabled' = 'true');
            CREATE TABLE filtered (id INT PRIMARY KEY NOT ENFORCED, status STRING) WITH ('write.upsert.enabled' = 'true');
            INSERT INTO moved SELECT * FROM changes;
            INSERT INTO filtered SELECT * FROM changes WHERE status LIKE 'o%'""");

    assertThat(lake.rows("moved")).containsExactly("id=1 status=closed", "id=2 status=open");
    assertThat(lake.rows("filtered")).containsExactly("id=2 status=open");
    assertThatThrownBy(
            () ->
                lake.plan(
                    changes
                        + "CREATE TABLE keyless (id INT, status STRING); INSERT INTO keyless SELECT * FROM changes"))
        .hasMessageContaining("doesn't support consuming update and delete changes");
  }

  @Test
  void aReaderGetsTheDeclaredColumnsByNameAndIsRefusedATypeThatIsTooNarrow() throws Exception {
    lake.run(
        "CREATE TABLE t (id BIGINT, a STRING, r ROW<x INT, y STRING>); INSERT INTO t VALUES (1, 'a', (7, 'y'))");
    String sink = lake.stage().sink("o", "r ROW<y STRING, x BIGINT>, id BIGINT");

    lake.run(
        sink
            + "CREATE TABLE IF NOT EXISTS t (r ROW<y STRING, x BIGINT>, id BIGINT); INSERT INTO o SELECT * FROM t");

    assertThat(lake.stage().rows("o")).containsExactly("+I[+I[y, 7], 1]");
    assertThatThrownBy(
            () ->
                lake.plan(
                    sink
                        + "CREATE TABLE IF NOT EXISTS t (r ROW<y STRING, x INT>, id INT); INSERT INTO o SELECT * FROM t"))
        .hasMessageContaining(
            "The script reads the table, so declare the column as the table has it");
  }

  @Test
  void aScriptThatOnlyReadsATableLeavesItsConstraintsAndProperties() {
    lake.plan("CREATE TABLE t (id INT NOT NULL, p INT); INSERT INTO t VALUES (1, 1)");
    String before = metadataFileOf("t");

    lake.plan(
        lake.stage().sink("o", "id INT")
            + "CREATE TABLE IF NOT EXISTS t (id INT COMMENT 'mine', p BIGINT) PARTITIONED BY (p) WITH ('streaming' = 'true'); INSERT INTO o SELECT id FROM t");

    assertThatThrownBy(
            () ->
                lake.plan(
                    lake.stage().sink("o", "id INT")
                        + "CREATE TABLE IF NOT EXISTS t (idd INT); INSERT INTO o SELECT * FROM t"))
        .hasMessageContaining("has no column idd");
    assertThat(metadataFileOf("t")).isEqualTo(before);
  }

  @Test
  void aCatalogCannotBeMadeAnewUnderItsDeclaredTables() {
    assertThatThrownBy(
            () -> lake.plan(USERS + "ALTER CATALOG lake SET ('cache-enabled' = 'false')"))
        .hasMessageContaining("must come before the first Iceberg table");
    assertThat(
            lake.plan("ALTER CATALOG lake SET ('cache-enabled' = 'false');" + USERS)
                .iceberg()
                .all())
        .hasSize(1);
  }

  @Test
  void severalAltersOfAnUndeclaredTableKeepItsOrderAtEachStart() throws Exception {
    lake.plan("CREATE TABLE t (id INT); INSERT INTO t VALUES (1)");
    String alters =
        "ALTER TABLE t ADD x STRING; ALTER TABLE t ADD a INT; ALTER TABLE t MODIFY a BIGINT; ALTER TABLE t RENAME a TO b;";
    lake.plan(alters + "INSERT INTO t VALUES (1, 'x', 1)");
    lake.table("t").updateSchema().addColumn("y", Types.StringType.get()).commit();

    lake.run(alters + "INSERT INTO t VALUES (1, 'x', 2, 'y')");

    assertThat(lake.rows("t")).containsExactly("b=2 id=1 x=x y=y");
  }

  @Test
  void aScriptFromBeforeTwoRenamesFindsItsOwnColumns() throws Exception {
    String create = "CREATE TABLE IF NOT EXISTS t (a STRING, b STRING);";
    lake.plan(
        create
            + "ALTER TABLE t RENAME b TO c; ALTER TABLE t RENAME a TO b; INSERT INTO t VALUES ('', '')");

    lake.run(create + "INSERT INTO t VALUES ('first', 'second')");

    assertThat(lake.rows("t")).containsExactly("b=first c=second");
  }

  @Test
  void anInsertThatWasNotReorderedWithItsTableIsRefused() {
    String query = " SELECT 1 AS id, 'e' AS email, 'c' AS city";
    String reordered =
        "CREATE TABLE IF NOT EXISTS t (id INT, city STRING, email STRING); INSERT INTO t";
    lake.plan(USERS);

    assertThatThrownBy(() -> lake.plan(reordered + query))
        .hasMessageContaining("would write its email to the column city");
    lake.plan(reordered + " (id, email, city)" + query);
  }

  @Test
  void oneScriptsWayOfWritingDoesNotBindTheOthers() {
    lake.plan(USERS);
    lake.table("t").updateProperties().set("connector", "iceberg").commit();

    lake.plan(
        "CREATE TABLE IF NOT EXISTS t (id INT) WITH ('branch' = 'audit'); INSERT INTO t VALUES (1)");
    lake.plan("INSERT INTO t SELECT * FROM t");

    assertThat(lake.table("t").properties()).doesNotContainKey("branch");
  }

  @Test
  void onlyATableThatHasNeverHadRowsGetsUpkeepUnasked() throws Exception {
    lake.plan("CREATE TABLE used (id INT); CREATE TABLE t (id INT); INSERT INTO t VALUES (1)");
    lake.table("used").newAppend().commit();

    lake.plan("CREATE TABLE IF NOT EXISTS used (id INT); INSERT INTO used VALUES (1)");

    assertThat(WeirOptions.of(Map.of(), lake.table("t")))
        .isEqualTo(Map.of("weir.upkeep.compaction", "true"));
    assertThat(WeirOptions.of(Map.of("weir.upkeep.compaction", "false"), lake.table("t")))
        .containsEntry("weir.upkeep.compaction", "false");
    assertThat(lake.table("t").properties())
        .containsEntry("write.metadata.delete-after-commit.enabled", "true");
    assertThat(WeirOptions.of(Map.of(), lake.table("used"))).isEmpty();
    assertThat(lake.table("used").properties())
        .doesNotContainKey("write.metadata.delete-after-commit.enabled");
  }
}
