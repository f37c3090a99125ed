package dev.weir.runtime.view;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.dynamodb.Faults;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a view is to the queries after it survives the gate. */
class ViewTraitsTest {
  private static final String TIMED = "k STRING, n BIGINT, ts TIMESTAMP(3), WATERMARK FOR ts AS ts";

  private final Stage stage = new Stage();

  private static String at(String key, int n, int second) {
    return "%s,%d,2026-01-01 00:00:%02d".formatted(key, n, second);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aWindowAfterTheGateLosesNoRow(boolean miniBatch) throws Exception {
    stage.front().inject(new Faults(Duration.ofMillis(150), 0, 0, 0, 0));
    stage.run(
        "SET 'table.exec.mini-batch.enabled' = '"
            + miniBatch
            + "'; SET 'table.exec.mini-batch.size' = '10';",
        "SET 'table.exec.mini-batch.allow-latency' = '20 ms'; SET 'pipeline.auto-watermark-interval' = '5 ms';",
        """
        CREATE TEMPORARY TABLE src (n BIGINT, ts AS TO_TIMESTAMP_LTZ(n * 100, 3), WATERMARK FOR ts AS ts)
        WITH ('connector' = 'datagen', 'rows-per-second' = '100',
              'fields.n.kind' = 'sequence', 'fields.n.start' = '0', 'fields.n.end' = '199');
        CREATE TEMPORARY VIEW v AS SELECT ts, ddb_write('k', n, 'u', 'c', 'gclid') AS d FROM src;
        """,
        stage.sink("a", "total BIGINT"),
        "INSERT INTO a SELECT COUNT(*) FROM TABLE(TUMBLE(TABLE v, DESCRIPTOR(ts), INTERVAL '1' SECOND)) GROUP BY window_start, window_end");

    assertThat(stage.rows("a")).hasSize(20).containsOnly("+I[10]");
    assertThat(stage.front().writes()).isEqualTo(200);
  }

  @Test
  void aVersionedViewStillServesATemporalJoin() throws Exception {
    stage.run(
        Stage.source("rates", TIMED, "csv", at("eur", 1, 0), at("eur", 2, 10), at("usd", 7, 11)),
        Stage.source(
            "orders", TIMED, "csv", at("eur", 100, 5), at("eur", 200, 15), at("usd", 300, 16)),
        """
        CREATE TEMPORARY VIEW versions AS
        SELECT k, n, ts, ddb_write(k, n, 'u', 'c', 'gclid') AS d
        FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY ts DESC) AS r FROM rates) WHERE r = 1;
        """,
        stage.sink("a", "amount BIGINT, rate BIGINT, d STRING"),
        "INSERT INTO a SELECT o.n, v.n, v.d FROM orders o JOIN versions FOR SYSTEM_TIME AS OF o.ts v ON o.k = v.k");

    assertThat(stage.rows("a"))
        .containsExactlyInAnyOrder("+I[100, 1, eur]", "+I[200, 2, eur]", "+I[300, 7, usd]");
    assertThat(stage.front().writes()).isEqualTo(3);
  }

  @Test
  void processingTimeStillGivesAnInsertOnlyDeduplication() throws Exception {
    stage.run(
        Stage.source("src", "k STRING, n BIGINT, pt AS PROCTIME()", "csv", "a,1", "a,2", "b,3"),
        "CREATE TEMPORARY VIEW v AS SELECT *, ddb_write(k, n, 'u', 'c', 'gclid') AS d FROM src;",
        stage.sink("a", "k STRING, n BIGINT"),
        "INSERT INTO a SELECT k, n FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY pt) r FROM v) WHERE r = 1");

    assertThat(stage.rows("a")).containsExactly("+I[a, 1]", "+I[b, 3]");
    assertThat(stage.front().writes()).isEqualTo(3);
  }

  @Test
  void anIntervalJoinKeepsItsFirstEventTime() throws Exception {
    stage.run(
        Stage.source("l", TIMED, "csv", at("a", 1, 1)),
        Stage.source("r", TIMED, "csv", at("a", 2, 2)),
        """
        CREATE TEMPORARY VIEW v AS
        SELECT l.ts, r.ts AS other, ddb_write(l.k, r.n, 'u', 'c', 'gclid') AS d
        FROM l JOIN r ON l.k = r.k AND r.ts BETWEEN l.ts AND l.ts + INTERVAL '5' SECOND;
        """,
        stage.sink("a", "latest TIMESTAMP(3)"),
        "INSERT INTO a SELECT MAX(other) FROM TABLE(TUMBLE(TABLE v, DESCRIPTOR(ts), INTERVAL '1' MINUTE)) GROUP BY window_start, window_end");

    assertThat(stage.rows("a")).containsExactly("+I[2026-01-01T00:00:02]");
  }

  @Test
  void retractionsPassUnwrittenAndEqualWhatTheyTakeBack() throws Exception {
    stage
        .set("ddb.write.mode", "blocking")
        .run(
            Stage.source(
                "src",
                "k STRING, u STRING",
                "debezium-json",
                "{\"op\":\"c\",\"after\":{\"k\":\"a\",\"u\":\"first\"}}",
                "{\"op\":\"u\",\"before\":{\"k\":\"a\",\"u\":\"first\"},\"after\":{\"k\":\"a\",\"u\":\"second\"}}",
                "{\"op\":\"d\",\"before\":{\"k\":\"a\",\"u\":\"stale\"}}"),
            "CREATE TEMPORARY VIEW v AS SELECT u, ddb_write(k, 1, u, 'c', 'gclid') AS d FROM src;",
            stage.changelogSink("a", "u STRING, d STRING"),
            "INSERT INTO a SELECT * FROM v");

    assertThat(stage.rows("a"))
        .containsExactly("+I[first, a]", "-U[first, a]", "+U[second, a]", "-D[stale, a]");
    assertThat(stage.front().writes()).isEqualTo(2);
    assertThat(stage.items().get(0).get("user_id").s()).isEqualTo("second");
  }

  @Test
  void anAggregateEndsOnItsLastValue() throws Exception {
    stage.run(
        "SET 'parallelism.default' = '3'; SET 'pipeline.object-reuse' = 'true';",
        Stage.HUNDRED,
        "CREATE TEMPORARY VIEW v AS SELECT n % 2 AS k, COUNT(*) AS c,",
        " ddb_write('k', n % 2, CAST(COUNT(*) AS STRING), 'c', 'gclid') AS d FROM src GROUP BY n % 2;",
        stage.changelogSink("a", "k BIGINT, c BIGINT"),
        "INSERT INTO a SELECT k, c FROM v");

    assertThat(stage.items().stream().map(item -> item.get("user_id").s()))
        .containsExactly("50", "50");
    assertThat(stage.rows("a"))
        .hasSize(198)
        .doesNotHaveDuplicates()
        .contains("+U[0, 50]", "+U[1, 50]");
  }

  @Test
  void columnTypesAndValuesAreUnchanged() throws Exception {
    String values =
        """
        CAST(n AS TINYINT) a, CAST(1.50 AS DECIMAL(30, 2)) b, CAST('x' AS CHAR(1)) c, DATE '2026-01-02' e,
        TIME '01:02:03' f, TIMESTAMP '2026-01-02 03:04:05.123456789' g, ARRAY[n, NULL] h, MAP[fp, ARRAY[1]] i,
        CAST(ROW(n, fp) AS ROW<x BIGINT, y STRING>) j, x'01ff' k, INTERVAL '2' DAY l, nothing m""";
    String described =
        Stream.of("abcefghijklm".split(""))
            .map(name -> "TYPEOF(%s, TRUE), COALESCE(CAST(%1$s AS STRING), '-')".formatted(name))
            .collect(joining(", "));
    stage.run(
        Stage.HUNDRED,
        "CREATE TEMPORARY VIEW plain AS SELECT " + values + " FROM src;",
        "CREATE TEMPORARY VIEW gated AS SELECT "
            + values
            + ", ddb_write(fp, n, fp, fp, fp) FROM src;",
        stage.sink("expected", "x STRING"),
        stage.sink("actual", "x STRING"),
        "INSERT INTO expected SELECT CONCAT_WS(' ', " + described + ") FROM plain;",
        "INSERT INTO actual SELECT CONCAT_WS(' ', " + described + ") FROM gated;");

    assertThat(stage.rows("actual")).hasSize(100).isEqualTo(stage.rows("expected"));
  }

  @Test
  void aBatchJobIsGatedToo() throws Exception {
    stage.run(
        "SET 'execution.runtime-mode' = 'batch';",
        Stage.source("src", "k STRING, n BIGINT", "csv", "a,1", "a,2", "b,3"),
        "CREATE TEMPORARY VIEW v AS SELECT k, ddb_write(k, SUM(n), k, k, k) AS d FROM src GROUP BY k;",
        stage.sink("a", "k STRING"),
        "INSERT INTO a SELECT k FROM v");

    assertThat(stage.rows("a")).containsExactlyInAnyOrder("+I[a]", "+I[b]");
    assertThat(stage.front().writes()).isEqualTo(2);
  }
}
