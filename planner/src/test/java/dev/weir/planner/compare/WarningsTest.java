package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a plan says of a script that runs, but does not do what its author meant. */
class WarningsTest {
  private static final String TABLES =
      """
      CREATE TABLE base (k STRING, t TIMESTAMP(3), p AS PROCTIME(), WATERMARK FOR t AS t) WITH (
        'connector' = 'kafka', 'topic' = 'a', 'properties.bootstrap.servers' = 'b:1', 'format' = 'json', 'properties.group.id' = 'g');
      CREATE TABLE a WITH ('scan.startup.mode' = 'earliest-offset') LIKE base;
      CREATE TABLE b WITH ('topic' = 'b') LIKE a;
      CREATE TABLE void (k STRING) WITH ('connector' = 'blackhole');
      CREATE TABLE o (k STRING) WITH ('connector' = 'kafka', 'topic' = 'o', 'properties.bootstrap.servers' = 'b:1', 'format' = 'json');
      """;
  private static final String TUMBLE =
      "> SELECT MAX(k) FROM TABLE(TUMBLE(TABLE a, DESCRIPTOR(t), INTERVAL '1' MINUTE)) GROUP BY window_start, window_end";

  /** It starts on line 7. A > that starts a statement is INSERT INTO void. */
  private static String script(String sql) {
    return TABLES + sql.replace("TUMBLING", TUMBLE).replaceAll("(^|; )>", "$1INSERT INTO void");
  }

  private static List<String> findings(Plan plan) {
    return plan.findings().stream()
        .filter(finding -> !finding.code().equals("state_without_ttl"))
        .map(finding -> finding.severity() + " " + finding.code() + " " + finding)
        .toList();
  }

  /** Each part of what is expected, between ~, must be in the only finding. */
  private static void assertFinding(Plan plan, String expected) {
    if (expected == null) {
      assertThat(findings(plan)).isEmpty();
    } else {
      assertThat(findings(plan)).singleElement().asString().contains(expected.split(" ~ "));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          > SELECT k FROM base # WARNING offset_reset_not_set line 1, column 1 ~ is the default
          > SELECT k FROM a /*+ OPTIONS('scan.startup.mode' = 'GROUP-OFFSETS') */ # offset_reset_not_set line 7, column 46
          ALTER TABLE a RESET ('scan.startup.mode'); > SELECT k FROM a # offset_reset_not_set
          ALTER TABLE base SET ('properties.auto.offset.reset' = 'earliest'); > SELECT k FROM base #
          > SELECT k FROM base /*+ OPTIONS('properties.auto.offset.reset' = 'none') */ #
          INSERT INTO base SELECT k, t FROM a #
          """)
  void groupOffsetsNeedAResetPolicy(String sql, String expected) {
    assertFinding(Planner.plan(PlanRequest.of(script(sql))), expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          TUMBLING # WARNING idle_timeout_not_set line 7 ~ WindowAggregate waits for the watermark of a
          SET 'table.exec.source.idle-timeout' = '1 min'; TUMBLING #
          SET 'table.exec.source.idle-timeout' = '0 s'; TUMBLING # idle_timeout_not_set
          ALTER TABLE a SET ('scan.watermark.idle-timeout' = '1 min'); TUMBLING #
          SET 'table.exec.source.idle-timeout' = '1 min'; ALTER TABLE a SET ('scan.watermark.idle-timeout' = '0 s'); TUMBLING # idle_timeout_not_set
          ALTER TABLE a SET ('scan.bounded.mode' = 'latest-offset'); TUMBLING #
          DROP TABLE a; CREATE TABLE a WITH ('connector' = 'datagen') LIKE base (EXCLUDING OPTIONS); TUMBLING #
          DROP TABLE a; CREATE TABLE a WITH ('connector' = 'filesystem', 'path' = '/none', 'format' = 'json', 'source.monitor-interval' = '1 s', 'scan.watermark.idle-timeout' = '1 min') LIKE base (EXCLUDING OPTIONS); TUMBLING # idle_timeout_not_set
          > SELECT MAX(k) FROM TABLE(TUMBLE(TABLE a, DESCRIPTOR(p), INTERVAL '1' MINUTE)) GROUP BY window_start, window_end #
          > SELECT MAX(k) FROM a GROUP BY TUMBLE(t, INTERVAL '1' MINUTE) # GroupWindowAggregate waits
          > SELECT k FROM TABLE(SESSION(TABLE a PARTITION BY k, DESCRIPTOR(t), INTERVAL '1' MINUTE)) WHERE window_end > t # SessionWindow(k) waits
          > SELECT MAX(k) OVER (PARTITION BY k ORDER BY t) FROM a # OverAggregate(k) waits
          > SELECT MAX(k) OVER (PARTITION BY k ORDER BY p) FROM a #
          > SELECT k FROM (SELECT * FROM a ORDER BY t LIMIT 3) #
          INSERT INTO b SELECT k, t FROM a ORDER BY t # Sort waits
          > SELECT k FROM a MATCH_RECOGNIZE (PARTITION BY k ORDER BY t MEASURES x.t AS u PATTERN (x) DEFINE x AS TRUE) # MatchRecognize(k) waits
          > SELECT a.k FROM a /*+ OPTIONS('scan.watermark.idle-timeout' = '1 min') */ LEFT JOIN b ON a.k = b.k AND a.t BETWEEN b.t AND b.t + INTERVAL '1' HOUR # IntervalJoin(k) waits for the watermark of b
          CREATE VIEW v AS SELECT k, t, ddb_put('x', 'k', k) AS w FROM a; > SELECT MAX(k) OVER (ORDER BY t) FROM v # watermark of a
          CREATE VIEW v AS SELECT * FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY t DESC) n FROM b) WHERE n = 1; > SELECT k FROM v #
          ALTER TABLE a SET ('scan.watermark.idle-timeout' = '1 min'); CREATE VIEW v AS SELECT k, t FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY t DESC) n FROM b) WHERE n = 1; > SELECT v.k FROM a JOIN v FOR SYSTEM_TIME AS OF a.t ON a.k = v.k # TemporalJoin(k) waits for the watermark of b
          """)
  void whatWaitsForAWatermarkNeedsAnIdleTimeout(String sql, String expected) {
    assertFinding(Planner.plan(PlanRequest.of(script(sql))), expected);
  }

  /** The options are a hint's, on a source and on a sink. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          'properties.config.providers' = 'v', 'properties.config.providers.v.class' = 'a.Vault', 'properties.ssl.key.password' = '${v:x:y}' # ERROR other_code ~ a.Vault ~ ${secret: # ERROR other_code
          'properties.config.providers' = 'f', 'properties.config.providers.f.class' = 'org.apache.kafka.common.config.provider.FileConfigProvider', 'properties.sasl.jaas.config' = '${f:/a:b} password=''${f:/a:c}'';' # #
          'properties.ssl.key.password' = '${nobody:x:y}' # literal_secret # literal_secret
          'properties.security.protocol' = 'SASL_SSL', 'properties.sasl.jaas.config' = 'org.apache.flink.kafka.shaded.org.apache.kafka.common.security.plain.PlainLoginModule required password=${secret:a};' # ERROR other_code ~ write org.apache.kafka.common # ERROR other_code
          'properties.sasl.jaas.config' = 'a.Login required;' # WARNING other_code # WARNING other_code
          'properties.security.protocol' = 'SASL_SSL', 'properties.sasl.jaas.config' = 'software.amazon.msk.auth.iam.IAMLoginModule required;', 'properties.sasl.client.callback.handler.class' = 'software.amazon.msk.auth.iam.IAMClientCallbackHandler' # #
          'properties.security.protocol' = 'SASL_SSL', 'properties.sasl.jaas.config' = '${secret:jaas}', 'properties.interceptor.classes' = '' # #
          'properties.sasl.login.callback.handler.class' = 'Handler' # ERROR other_code line 7 ~ class Handler # ERROR other_code line 7, column 27
          'properties.partitioner.class' = 'a.ByUser' # # ERROR other_code ~ a.ByUser
          'properties.partition.assignment.strategy' = 'org.apache.kafka.clients.consumer.RangeAssignor, a.Fair' # ERROR other_code ~ class a.Fair #
          'properties.some.plugin.factory' = 'a.Plugin' # WARNING other_code # WARNING other_code
          'properties.client.id' = 'com.shop.Orders', 'properties.compression.type' = 'gzip' # #
          """)
  void aClassThatAnOptionNamesMustBeInTheJar(String options, String ofSource, String ofSink) {
    String hint = " /*+ OPTIONS(" + options + ") */ ";

    assertFinding(Planner.plan(PlanRequest.of(script("> SELECT k FROM a" + hint))), ofSource);
    assertFinding(
        Planner.plan(PlanRequest.of(script("INSERT INTO o" + hint + "SELECT 'k'"))), ofSink);
  }

  @Test
  void aLookupTablesDriverMustBeInTheJar() {
    String sql =
        script(
            """
            SET 'weir.runtime.jar' = 'warehouse';
            CREATE TABLE d (k STRING) WITH ('connector' = 'jdbc', 'url' = 'jdbc:mysql://127.0.0.1:1/d', 'table-name' = 'd',
              'driver' = 'DRIVER'); > SELECT d.k FROM a JOIN d FOR SYSTEM_TIME AS OF a.p ON a.k = d.k""");

    assertFinding(
        Planner.plan(PlanRequest.of(sql.replace("DRIVER", "oracle.jdbc.OracleDriver"))),
        "ERROR other_code line 9, column 3");
    assertFinding(
        Planner.plan(PlanRequest.of(sql.replace("DRIVER", "com.mysql.cj.jdbc.Driver"))), null);
  }

  @Test
  void aSinksHintCountsForItsTransactions() {
    String insert =
        "INSERT INTO o /*+ OPTIONS('sink.transactional-id-prefix' = '%s') */ SELECT k FROM %s;";
    String exactlyOnce =
        "ALTER TABLE o SET ('sink.delivery-guarantee' = 'exactly-once', 'properties.transaction.timeout.ms' = '9000');"
            + insert.formatted("one", "a");

    assertFinding(
        Planner.plan(PlanRequest.of(script(exactlyOnce + insert.formatted("two", "b")))), null);
    assertFinding(
        Planner.plan(PlanRequest.of(script(exactlyOnce + insert.formatted("one", "b")))),
        "shared_transactional_id");
  }

  /** The two values take the place of the ? in turn. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          > SELECT /*+ STATE_TTL('a' = '?') */ MAX(k) FROM a GROUP BY t # 30 d # 3600 # WARNING ttl_shortened line 7 ~ from 30 d to 3600 ms ~ milliseconds
          SET 'table.exec.state.ttl' = '?'; > SELECT DISTINCT k FROM a # 30 d # 7 d # GroupAggregate(k) goes from 30 d to 7 d
          SET 'table.exec.state.ttl' = '?'; > SELECT DISTINCT k FROM a # 1 d # 24 h #
          SET 'table.exec.state.ttl' = '?'; > SELECT DISTINCT k FROM a # 1 d # 2 d #
          SET 'table.exec.state.ttl' = '?'; > SELECT /*+ STATE_TTL('a' = '9 d') */ k FROM a GROUP BY k # 30 d # 1 h #
          SET 'table.exec.state.ttl' = '?'; > SELECT k FROM a # 30 d # 60 #
          SET 'table.exec.state.ttl' = '9 d'; > SELECT ? a.k FROM a JOIN b ON a.k = b.k # "" # /*+ STATE_TTL('b' = '1 h') */ # Join(k) goes from 9 d to 1 h
          SET 'table.exec.state.ttl' = '?'; > SELECT MAX(k) OVER (PARTITION BY k ORDER BY p ROWS 5 PRECEDING) FROM a # 0 # 1 h # from none to 1 h
          ALTER TABLE a SET (?); > SELECT k FROM a # 'topic' = 'a' # 'scan.startup.mode' = 'timestamp', 'scan.startup.timestamp-millis' = '1' # WARNING startup_mode_ignored line 7, column 20 ~ without a snapshot
          > SELECT k FROM a /*+ OPTIONS('scan.startup.mode' = 'timestamp', 'scan.startup.timestamp-millis' = '?') */ # 1 # 2 # change to 'scan.startup.timestamp-millis' of a
          ALTER TABLE a SET ('scan.startup.mode' = '?'); > SELECT k FROM a # earliest-offset # EARLIEST-OFFSET #
          ALTER TABLE base SET ('properties.auto.offset.reset' = 'earliest', ?); > SELECT k FROM base # 'topic' = 'a' # 'scan.startup.mode' = 'group-offsets' #
          ALTER TABLE base SET ('properties.auto.offset.reset' = 'earliest', 'properties.group.id' = '?'); > SELECT k FROM base # g # g2 # change to 'properties.group.id'
          ALTER TABLE a SET ('properties.group.id' = '?'); > SELECT k FROM a # g # g2 #
          ALTER TABLE a SET (?); > SELECT k FROM a # 'topic' = 'a' # 'topic' = 'other', 'scan.startup.mode' = 'latest-offset' #
          CREATE TABLE d (k STRING) WITH ('connector' = 'weir-dynamodb', 'table-name' = 'ddd', 'mode' = 'stream', 'stream.start' = '?'); > SELECT k FROM d # latest # earliest # change to 'stream.start' of d
          CREATE CATALOG c WITH ('type' = 'iceberg', 'catalog-type' = 'rest', 'uri' = 'http://127.0.0.1:1'); CREATE DATABASE c.d; CREATE TABLE IF NOT EXISTS c.d.t (k STRING); > SELECT k FROM c.d.t /*+ OPTIONS('streaming' = 'true', 'start-snapshot-id' = '?') */ # 1 # 2 # change to 'start-snapshot-id'
          """)
  void anEditThatARestoreDoesNotHonourAsMeantIsNamed(
      String sql, String before, String after, String expected) {
    assertFinding(
        Planner.plan(
            PlanRequest.of(script(sql.replace("?", after)), script(sql.replace("?", before)))),
        expected);
  }

  @Test
  void anotherTopicByAHintIsNotCalledCompatible() {
    String sql = script("CREATE VIEW v AS SELECT k FROM a /*+ OPTIONS(HINT) */; > SELECT k FROM v");
    String onX = sql.replace("HINT", "'topic' = 'x'");

    assertThat(Planner.plan(PlanRequest.of(sql.replace("HINT", "'topic' = 'y'"), onX)).verdict())
        .isEqualTo(Plan.Verdict.UNKNOWN);
    assertThat(Planner.plan(PlanRequest.of(script("> SELECT k FROM a"), onX)).verdict())
        .isEqualTo(Plan.Verdict.UNKNOWN);
    Plan same =
        Planner.plan(
            PlanRequest.of(
                sql.replace("HINT", "'properties.client.id' = 'a'', topic=b}]\n', 'topic' = 'x'"),
                onX));
    assertThat(same.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertFinding(same, null);
  }

  @Test
  void aTtlThatHasLostItsUnitIsNamedInAFirstPlanToo() {
    assertFinding(
        Planner.plan(
            PlanRequest.of(
                script("SET 'table.exec.state.ttl' = '60'; > SELECT DISTINCT k FROM a"))),
        "WARNING ttl_under_a_second ~ after 60 ms ~ '60 s'");
  }

  @Test
  void theBinlogsStartIsKnownToARestoreAndToAnEmptyStart() {
    String sql =
        script(
            """
            SET 'weir.runtime.jar' = 'warehouse';
            CREATE TABLE m (k STRING, PRIMARY KEY (k) NOT ENFORCED) WITH ('connector' = 'mysql-cdc', 'hostname' = '127.0.0.1', 'port' = '1',
              'username' = 'u', 'password' = '${secret:p}', 'database-name' = 'd', 'table-name' = 't'); > SELECT MAX(k) FROM m""");
    String latest = sql.replace("'port'", "'scan.startup.mode' = 'latest-offset', 'port'");

    Plan plan = Planner.plan(PlanRequest.of(latest.replace("MAX", "MIN"), sql));

    assertThat(plan.findings()).extracting(Finding::code).contains("startup_mode_ignored");
    assertThat(plan.replay().sources()).singleElement().matches(Plan.Start::skipsData);
  }
}
