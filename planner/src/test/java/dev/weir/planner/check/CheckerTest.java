package dev.weir.planner.check;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.planner.protocol.PlanRequest;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.ScriptText;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckerTest {
  private static final String TABLES =
      """
      CREATE TABLE src (u STRING, n INT) WITH ('connector' = 'datagen');
      CREATE TABLE out_k (u STRING, n INT) WITH (
        'connector' = 'kafka', 'topic' = 't', 'properties.bootstrap.servers' = 'b:1', 'format' = 'json');
      CREATE TABLE void (u STRING, n INT) WITH ('connector' = 'blackhole');
      """;
  private static final String INSERT = " INSERT INTO void SELECT * FROM src";

  /** Fails the test that lets the planner make one. */
  public static final class Tripwire {
    static final AtomicBoolean MADE = new AtomicBoolean();

    public Tripwire() {
      MADE.set(true);
    }
  }

  private static List<String> findings(String sql) {
    return Checker.check(PlanRequest.Script.of(sql)).findings().stream()
        .map(finding -> finding.severity() + " " + finding.code() + " " + finding)
        .toList();
  }

  /** Each case stands on line 5. ~ is a line break, and ... is an INSERT that is right. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          ...;~ INSERT INTO out_k SELECT u, SUM(n) FROM src GROUP BY u    # ERROR updates_into_append_sink line 6, column 2 # upsert-kafka
          CREATE TABLE j (n INT) WITH ('connector' = 'jdbc'); INSERT INTO j SELECT 1 # ERROR missing_connector line 5, column 30 # no connector 'jdbc'
          CREATE TABLE j (n INT) WITH ('connector' = 'kafak'); INSERT INTO j SELECT 1 # ERROR missing_connector line 5, column 30 # Did you mean kafka?
          CREATE TABLE j (n INT) WITH ('connector' = 'filesystem', 'path' = 'a',~'format' = 'avro'); INSERT INTO j SELECT 1 # ERROR missing_format line 6, column 1 # avro
          CREATE TABLE j (n INT) WITH ('connector' = 'datagen',~  'rows-per-sec' = '1'); INSERT INTO void SELECT 'a', n FROM j # ERROR bad_option line 6, column 3 # rows-per-sec
          CREATE TABLE j (n INT) WITH ('connector' = 'kafka', 'format' = 'json', 'topic' = 't'); INSERT INTO j SELECT 1 # ERROR bad_option line 5, column 1 # properties.bootstrap.servers
          SET 'parallelism.default' = '2'; ...           # ERROR set_not_allowed line 5, column 1 # settings.parallelism
          SET 'table.exec.state.tll' = '1 h'; ...        # ERROR set_not_allowed line 5, column 1 # Did you mean table.exec.state.ttl?
          SET 'table.exec.rank.topn-cache-size' = '9'; ... # WARNING set_not_known line 5, column 1 # fails at its start
          SET 'table.exec.state.ttl' = 'long'; INSERT INTO void SELECT u, MAX(n) FROM src GROUP BY u # ERROR invalid_sql line 5, column 1 # long
          -- nothing                                     # ERROR no_insert                         # no INSERT
          INSERT INTO void~SELECT u,  nope FROM src      # ERROR invalid_sql line 6, column 12     # Column 'nope' not found
          ...; INSERT INTO void SELECT 1 2               # ERROR invalid_sql line 5, column 64     # Encountered
          CREATE VIEW v AS SELECT /* 表 */ nope, ddb_write(u, n, u, u, u) FROM src; ... # ERROR invalid_sql line 5, column 33 # nope
          INSERT INTO void SELECT '${secret:a}', 1       # WARNING secret_not_resolved line 5, column 25 # stays text
          CREATE TABLE i (n INT) WITH ('connector' = 'iceberg', 'token' = '${secret:a}'); ... # ERROR invalid_sql line 5, column 65 # CREATE CATALOG
          ADD JAR 'a.jar'; ...                           # ERROR other_code line 5, column 1       # ADD JAR
          CREATE FUNCTION f AS 'a.B' USING JAR 'a'; ...  # ERROR other_code line 5, column 28      # one JAR
          CREATE FUNCTION f AS 'a.B'; ...                # ERROR other_code line 5, column 1       # a.B is not in
          CREATE TEMPORARY SYSTEM FUNCTION f AS 'a.b' LANGUAGE PYTHON; ... # ERROR other_code line 5, column 1 # Python
          CREATE CATALOG c WITH ('type' = 'iceberg', 'catalog-impl' = 'a.B'); ... # ERROR other_code line 5, column 1 # a.B is not in
          CREATE CATALOG c WITH ('type' = 'hive'); ...   # ERROR missing_catalog line 5, column 1  # no catalog 'hive'
          SET 'pipeline.jars' = 'file:///a.jar'; ...     # ERROR other_code line 5, column 1       # pipeline.jars
          INSERT INTO void SELECT u, SUM(n) FROM src GROUP BY u # WARNING state_without_ttl line 5, column 1 # GroupAggregate(u)
          INSERT INTO void SELECT ddb_write(u, n, u, u, u), n FROM src # WARNING write_outside_view line 5, column 25 # drop or repeat
          CREATE VIEW v AS SELECT * FROM src WHERE ddb_write(u, n, u, u, u) <> ''; INSERT INTO void SELECT * FROM v # WARNING write_outside_view line 5, column 42 # select list
          CREATE VIEW v AS SELECT ddb_write(u, n, u, u, u) FROM src; ... # WARNING view_not_read line 5, column 1 # the view v
          CREATE TABLE p (n INT) WITH ('properties.sasl.jaas.config' = 'a.B required password=x;', 'connector' = 'kafka'); ... # WARNING literal_secret line 5, column 62 # jaas
          """)
  void aFaultIsNamedWithItsPlace(String sql, String start, String words) {
    assertThat(findings(TABLES + sql.replace("~", "\n").replace("...", INSERT)))
        .singleElement()
        .asString()
        .startsWith(start)
        .contains(words);
  }

  @Test
  void aSoundScriptHasNoFindings() {
    assertThat(
            findings(
                TABLES
                    + """
                    CREATE VIEW v AS SELECT u, n, ddb_write(u, n, u, u, u) FROM src;
                    INSERT INTO void SELECT /*+ STATE_TTL('v' = '1 d') */ u, SUM(n) FROM v GROUP BY u;
                    INSERT INTO void SELECT 'all', SUM(n) FROM src"""))
        .isEmpty();
  }

  @Test
  void moreConstantsThanOneMethodCanWorkOutAreNoFault() {
    String constants =
        IntStream.range(0, 700).mapToObj(n -> "UPPER('a" + n + "')").collect(joining(", "));

    assertThat(
            findings(
                TABLES + "INSERT INTO void SELECT CONCAT_WS(u, " + constants + "), n FROM src"))
        .isEmpty();
  }

  @Test
  void aPastedSpaceIsNamed() {
    assertThat(findings(TABLES + "INSERT INTO" + (char) 0xa0 + "void SELECT * FROM src"))
        .singleElement()
        .asString()
        .contains("line 5, column 12: the character U+00A0 (NO-BREAK SPACE)");
  }

  @Test
  void aClassThatIsNoFunctionIsNeverMade() {
    assertThat(
            findings(
                TABLES
                    + "CREATE TEMPORARY FUNCTION f AS '"
                    + Tripwire.class.getName()
                    + "';"
                    + INSERT))
        .singleElement()
        .asString()
        .contains("is not a function");
    assertThat(Tripwire.MADE).isFalse();
  }

  @Test
  void aSecretStaysOutOfTheErrorBesideIt() {
    assertThat(
            findings("CREATE TABLE t (n INT) WITH ('a' = 'b', 'password' 'hunter2');" + INSERT)
                .toString())
        .contains("invalid_sql")
        .doesNotContain("hunter2");
  }

  @Test
  void nothingIsReachedOrCreated(@TempDir Path folder) throws IOException {
    try (ServerSocket outside = new ServerSocket(0, 9, InetAddress.getLoopbackAddress())) {
      String sql =
          """
          USE MODULES core;
          CREATE CATALOG rest WITH ('type' = 'iceberg', 'catalog-type' = 'rest', 'uri' = 'http://HOST');
          CREATE CATALOG files WITH ('type' = 'iceberg', 'catalog-impl' = 'dev.weir.planner.compare.FolderCatalog', 'warehouse' = 'FOLDER');
          CREATE DATABASE rest.db; CREATE TABLE IF NOT EXISTS rest.db.t (n INT);
          CREATE DATABASE files.db; CREATE TABLE IF NOT EXISTS files.db.t (n INT);
          CREATE TABLE glued (n INT) WITH ('connector' = 'iceberg', 'catalog-name' = 'g', 'warehouse' = 'FOLDER',
            'catalog-impl' = 'org.apache.iceberg.aws.glue.GlueCatalog', 'glue.endpoint' = 'http://HOST');
          CREATE TABLE k (n INT) WITH ('connector' = 'kafka', 'topic' = 't', 'properties.bootstrap.servers' = 'HOST',
            'scan.startup.mode' = 'earliest-offset', 'format' = 'json');
          CREATE TABLE f (n INT) WITH ('connector' = 'filesystem', 'path' = 'FOLDER/f', 'format' = 'csv');
          CREATE VIEW v AS SELECT n, ddb_put('t', 'id', n) FROM k;
          INSERT INTO rest.db.t SELECT n FROM v; INSERT INTO files.db.t SELECT n FROM rest.db.t;
          INSERT INTO glued SELECT n FROM k; INSERT INTO k SELECT n FROM glued; INSERT INTO f SELECT n FROM k"""
              .replace("HOST", "127.0.0.1:" + outside.getLocalPort())
              .replace("FOLDER", folder.toUri().toString());

      CheckResult checked =
          Checker.check(
              new PlanRequest.Script(
                  sql,
                  "",
                  Map.of("ddb.endpoint", "http://127.0.0.1:" + outside.getLocalPort()),
                  1));

      assertThat(checked.findings()).isEmpty();
      assertThat(checked.planned().operators()).hasSizeGreaterThan(8);
      outside.setSoTimeout(1);
      assertThatThrownBy(outside::accept).isInstanceOf(SocketTimeoutException.class);
      assertThat(folder).isEmptyDirectory();
    }
  }

  @Test
  void aScriptAsPeopleSaveItIsTheSameScript() {
    String plain =
        TABLES
            + "INSERT INTO out_k SELECT 'a;--''b', n FROM src;\nINSERT INTO void SELECT u, MAX(n) FROM src GROUP BY u;";
    String saved =
        ("-- 每个用户; 的最大值 'x\n"
                + TABLES.toLowerCase(Locale.ROOT)
                + "insert into `out_k` /*+ OPTIONS('sink.parallelism' = '1') */ select 'a;--''b', n as `n;--'` from src; /* ; */\n"
                + "insert into void select u, max(n) from src group by u -- no last ;")
            .replace("\n", "\r\n");
    Function<String, List<Object>> ids =
        sql ->
            Checker.check(PlanRequest.Script.of(sql)).planned().operators().stream()
                .<Object>map(PlannedOperator::parts)
                .toList();

    assertThat(ids.apply(ScriptText.decode(saved.getBytes(StandardCharsets.UTF_16))))
        .isEqualTo(ids.apply(plain));
  }
}
