package dev.weir.planner.offline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.Canaries;
import dev.weir.planner.check.Checker;
import dev.weir.planner.preview.Previewer;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.PreviewRequest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OfflineContextTest {
  private static final String TABLES =
      "CREATE TABLE o (line STRING) WITH ('connector' = 'blackhole');\n";

  /** The script stands on line 2, and ~ is a line break. */
  private static String script(String sql) {
    return TABLES
        + sql.replace("~", "\n")
            .replace("CSV", "'format.type' = 'csv', 'connector.path' = '@FILE'")
            .replace("...", "INSERT INTO o SELECT 'a'");
  }

  private static List<String> described(List<Finding> findings) {
    return findings.stream()
        .filter(finding -> !finding.code().equals("literal_secret"))
        .map(finding -> finding.severity() + " " + finding.code() + " " + finding)
        .toList();
  }

  private static List<String> planned(String sql) {
    return described(Checker.check(PlanRequest.Script.of(sql)).findings());
  }

  private static List<String> previewed(String sql) {
    return described(
        Previewer.preview(
                new PreviewRequest(
                    sql, Map.of(), List.of(), Map.of(), PreviewRequest.Expected.NOTHING))
            .findings());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          CREATE TABLE t (line STRING) WITH (N'connector.type' = 'filesystem', CSV); INSERT INTO o SELECT * FROM t # line 2 # old kind
          CREATE TABLE t (line STRING) WITH ('Connector.Type' = 'x'); INSERT INTO o SELECT * FROM t /*+ OPTIONS(N'connector.type' = 'filesystem', CSV) */ # line 2 # old kind
          CREATE TABLE t (line STRING) WITH ('connector' = 'print');~ALTER TABLE t SET (U&'connector\\002etype' = 'filesystem', CSV); ... # line 3 # old kind
          CREATE TABLE t (line STRING) WITH ('type' = 'unmarked', 'path' = '@FOLDER/new'); INSERT INTO t SELECT 'a' # line 2 # old kind
          CREATE CATALOG c WITH ('type' = 'jdbc', 'default-database' = 'd', 'username' = 'u', 'password' = 'p', 'base-url' = 'jdbc:mysql://127.0.0.1:@PORT'); ... # line 2 # no stand-in
          CREATE CATALOG c WITH ('type' = 'iceberg', 'catalog-type' = 'rest');~ALTER CATALOG c SET ('uri' = 'http://127.0.0.1:@PORT'); ... # line 3 # ALTER CATALOG
          """)
  void whatHasNoStandInIsNotCheckedAndNotRun(String sql, String line, String words)
      throws Exception {
    try (Canaries canaries = new Canaries()) {
      String script = canaries.fill(script(sql));

      assertThat(planned(script))
          .singleElement()
          .asString()
          .startsWith("WARNING not_checked " + line)
          .contains(words);
      assertThat(previewed(script))
          .singleElement()
          .asString()
          .startsWith("ERROR not_checked " + line)
          .contains(words);
      assertThat(canaries.touches()).isEmpty();
    }
  }

  /** For Flink, the comment that starts with three stars goes on past the quote. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          CREATE TABLE t WITH ('connector' = 'print') /***/ ' */ AS /* ' */ SELECT 1 n; ... # invalid_sql line 2 # a job of its own
          CREATE OR REPLACE TABLE t WITH ('connector' = 'print') /***/ ' */ AS /* ' */ SELECT 1 n; ... # invalid_sql line 2 # a job of its own
          CREATE FUNCTION f AS 'dev.weir.runtime.function.JsonField' /***/ ' */ USING JAR /* ' */ '@FILE'; ... # other_code line 2 # one JAR
          UNLOAD MODULE `weir-connectors`; ... # invalid_sql line 2 # Weir's own
          CREATE TABLE t (n INT) WITH (N'connector' = 'iceberg', 'catalog-name' = 'c', 'catalog-type' = 'rest', 'token' = '${secret:a}'); INSERT INTO t SELECT 1 # invalid_sql line 2 # CREATE CATALOG
          CREATE TABLE t (n INT) WITH ('connector' = 'iceberg', 'catalog-name' = 'c', 'catalog-type' = 'rest'); INSERT INTO t /*+ OPTIONS('token' = '${secret:a}') */ SELECT 1 # invalid_sql line 2 # CREATE CATALOG
          CREATE TABLE t (n INT PRIMARY KEY) WITH ('connector' = 'print'); ... # invalid_sql line 2 # Write PRIMARY KEY NOT ENFORCED
          CREATE TABLE t (n INT, UNIQUE (n)) WITH ('connector' = 'print'); ... # invalid_sql line 2 # UNIQUE
          SET 'pipeline.name' = 'a';~SET 'table.sql-dialect' = 'hive'; ... # invalid_sql line 3 # Cannot apply SET
          SET 'pipeline.name' = 'a';~SET 'execution.runtime-mode' = 'automatic'; ... # invalid_sql line 3 # AUTOMATIC
          SET 'table.local-time-zone' = 'Mars'; ... # invalid_sql line 2 # time zone
          CREATE TABLE t (line STRING) WITH ('connector' = 'datagen'); ...;~INSERT INTO o SELECT * FROM t TABLESAMPLE BERNOULLI(5) # invalid_sql line 3 # not enough rules
          """)
  void aFaultIsNamedWithItsPlaceHoweverItIsSpelledOrThrown(String sql, String start, String words)
      throws Exception {
    try (Canaries canaries = new Canaries()) {
      String script = canaries.fill(script(sql));

      assertThat(planned(script))
          .singleElement()
          .asString()
          .startsWith("ERROR " + start)
          .contains(words);
      assertThat(previewed(script))
          .singleElement()
          .asString()
          .startsWith("ERROR " + start)
          .contains(words);
      assertThat(canaries.touches()).isEmpty();
    }
  }

  @Test
  void anExpressionThatOverflowsTheParserIsTooDeep() {
    assertThat(planned(script("INSERT INTO o SELECT 'a'" + "||'a'".repeat(30_000))))
        .singleElement()
        .asString()
        .startsWith("ERROR too_deep line 2");
  }

  @Test
  void aBatchSinkIsPlannedWithoutItsStagingFolder() throws Exception {
    try (Canaries canaries = new Canaries()) {
      String sql =
          """
          SET 'execution.runtime-mode' = 'batch';
          CREATE TABLE t (n INT) WITH ('connector' = 'filesystem', 'format' = 'csv', 'path' = '@FOLDER');
          INSERT INTO t SELECT 1""";

      assertThat(planned(canaries.fill(sql))).isEmpty();
      assertThat(canaries.touches()).isEmpty();
    }
  }

  @Test
  void theDefinitionsThatAJobCanRunAreAllPlanned() {
    String sql =
        """
        UNLOAD MODULE core; LOAD MODULE core; USE MODULES core; SHOW MODULES; SHOW JARS;
        CREATE CATALOG m WITH ('type' = 'generic_in_memory'); DESCRIBE CATALOG m; USE CATALOG m;
        USE CATALOG default_catalog; DROP CATALOG m;
        CREATE DATABASE d; ALTER DATABASE d SET ('a' = 'b'); DROP DATABASE d;
        CREATE VIEW v AS SELECT 1 AS a; ALTER VIEW v RENAME TO w; ALTER VIEW w AS SELECT 2 AS a; DROP VIEW w;
        CREATE TABLE t (a INT, b INT) PARTITIONED BY (b) WITH ('connector' = 'print');
        ALTER TABLE t ADD c INT; ALTER TABLE t RENAME a TO z; ALTER TABLE IF EXISTS none_such SET ('a' = 'b');
        ALTER TABLE t ADD PARTITION (b = 1); ALTER TABLE t DROP PARTITION (b = 1);
        DESCRIBE t; SHOW CREATE TABLE t; SHOW COLUMNS FROM t; DROP TABLE t;
        CREATE FUNCTION f AS 'dev.weir.runtime.function.JsonField';
        ALTER FUNCTION f AS 'dev.weir.runtime.function.JsonWith'; DROP FUNCTION f;
        EXPLAIN SELECT 1;
        INSERT INTO o SELECT x FROM (VALUES ('a')) AS v (x) WHERE ('connector.type' = 'only text')""";

    assertThat(planned(script(sql))).isEmpty();
  }
}
