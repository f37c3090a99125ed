package dev.weir.planner.succession;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.compare.Planner;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.sql.StateIds;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Verdicts on edits that need no running job to show what is right. */
class SuccessionTest {
  private static final String TABLES =
      """
      CREATE TEMPORARY TABLE t (k STRING, g STRING, v DOUBLE, n INT, ts TIMESTAMP_LTZ(3), WATERMARK FOR ts AS ts)
      WITH ('connector' = 'kafka', 'topic' = 'a', 'format' = 'json', 'properties.bootstrap.servers' = 'b:1', 'scan.startup.mode' = 'earliest-offset');
      CREATE TEMPORARY TABLE changes (k STRING, price DECIMAL(10, 2))
      WITH ('connector' = 'kafka', 'topic' = 'c', 'format' = 'debezium-json', 'properties.bootstrap.servers' = 'b:1', 'scan.startup.mode' = 'earliest-offset');
      CREATE TEMPORARY VIEW d AS SELECT k, n FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY g ORDER BY PROCTIME()) AS r FROM t) WHERE r = 1;
      CREATE TEMPORARY TABLE o (k STRING, a DOUBLE, b DOUBLE, PRIMARY KEY (k) NOT ENFORCED)
      WITH ('connector' = 'upsert-kafka', 'topic' = 'o', 'key.format' = 'raw', 'value.format' = 'json', 'properties.bootstrap.servers' = 'b:1');
      INSERT INTO o\s""";
  private static final String SUM = "SELECT k, SUM(v), 0 FROM t GROUP BY k";

  private static Plan plan(String query, String from, String to) {
    assertThat(TABLES + query).contains(from);
    Plan plan = Planner.plan(PlanRequest.of((TABLES + query).replace(from, to), TABLES + query));
    assertThat(plan.errors()).isEmpty();
    return plan;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      SELECT k, SUM(v) + COUNT(v), 0 FROM t GROUP BY k | , 0 FROM | , STDDEV_POP(v) FROM | INCOMPATIBLE | which has seen fewer rows
      SELECT k, SUM(v), 0 FROM t GROUP BY k | GROUP BY k | GROUP BY k HAVING MAX(n) > 5 | INCOMPATIBLE | MAX(n), which now decides which rows go on
      SELECT x.k, x.n, 0 FROM t x JOIN changes y ON x.k = y.k | SELECT x.k, | SELECT x.g, | INCOMPATIBLE | overwrite each other
          SELECT x.k, x.n, y.n FROM d x JOIN t y ON x.k = y.k | d x JOIN t y | t x JOIN d y | INCOMPATIBLE | Join(k)
      SELECT k, MAX(price), COUNT(*) FROM changes GROUP BY k | DECIMAL(10, 2) | DECIMAL(12, 2) | INCOMPATIBLE | cannot be converted
      SELECT k, SUM(price), COUNT(*) FROM changes GROUP BY k | DECIMAL(10, 2) | DECIMAL(12, 2) | COMPATIBLE | All state is kept
      SELECT k, SUM(price), COUNT(*) FROM changes GROUP BY k | DECIMAL(10, 2) | DECIMAL(12, 4) | INCOMPATIBLE | take back rows that it never saw
      SELECT k, SUM(v), 0 FROM t GROUP BY k, TUMBLE(ts, INTERVAL '1' HOUR) | 'topic' = 'a' | 'topic' = 'a;b' | UNKNOWN | drop them as late
      SELECT k, SUM(v), 0 FROM t WHERE n > 1 GROUP BY k HAVING SUM(v) > 1 | > 1 | > 2 | COMPATIBLE | All state is kept
      SELECT k, SUM(v), 0 FROM t WHERE k > 'a' GROUP BY k | k > 'a' | k > 'A' | COMPATIBLE | All state is kept
      SELECT k, SUM(v), 0 FROM t GROUP BY k HAVING k > 'a' | k > 'a' | k > 'A' | INCOMPATIBLE | the script may have after it
      SELECT k, SUM(v), 0 FROM t WHERE g = 'a' GROUP BY k | g = 'a' | g = 'b' | INCOMPATIBLE | now asks for
      SELECT k, SUM(v), 0 FROM t GROUP BY k | INSERT | SET 'table.exec.emit.early-fire.enabled' = 'false'; INSERT | UNKNOWN | early-fire
      SELECT CAST(n AS STRING), COUNT(*), 0 FROM t GROUP BY CAST(n AS STRING) | n INT | n DOUBLE | INCOMPATIBLE | its key changed
      """)
  void anEditThatNoMigrationCanMakeRightIsNotOfferedOne(
      String query, String from, String to, Plan.Verdict verdict, String reason) {
    Plan plan = plan(query, from, to);

    assertThat(plan.verdict()).as(plan.summary()).isEqualTo(verdict);
    assertThat(plan.summary()).contains(reason);
    assertThat(plan.migration()).isNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      SELECT k, | SELECT UPPER(k), | sink_key_changed
      GROUP BY k | GROUP BY k HAVING SUM(v) > 5 | sink_keeps_old_rows
      SUM(v) | SUM(v) * 2 | sink_keeps_old_values
      'topic' = 'o' | 'topic' = 'p' | sink_starts_empty
      FROM t GROUP | AS zero FROM t AS u GROUP |
      """)
  void whatASinkHoldsAlreadyIsToldOf(String from, String to, String warning) {
    assertThat(
            plan(SUM, from, to).findings().stream()
                .map(Finding::code)
                .filter(code -> code.startsWith("sink_")))
        .containsExactlyElementsOf(Stream.ofNullable(warning).toList());
  }

  @Test
  void anInexactMigrationIsInNoPinsButThoseOfItsOffer() {
    Plan plan = plan(SUM, "SUM(v), 0", "SUM(v), MAX(v)");

    assertThat(plan.pins()).isNull();
    assertThat(plan.losses())
        .extracting(Plan.Change::operator)
        .containsExactly("GroupAggregate(k)");
    assertThat(plan.migrating().losses()).isEmpty();
    String consented =
        StateIds.append(TABLES + SUM.replace("0 FROM", "MAX(v) FROM"), plan.migration().pins());
    Plan again = Planner.plan(PlanRequest.of(consented, TABLES + SUM));
    assertThat(again.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(again.pins()).isNull();
    assertThat(Planner.plan(PlanRequest.of(consented, consented)).pins())
        .as("once it has been done")
        .isNull();
    String blocked =
        "SET 'pipeline.max-parallelism' = '256';" + TABLES + SUM.replace("0 FROM", "MAX(v) FROM");
    assertThat(Planner.plan(PlanRequest.of(blocked, TABLES + SUM)))
        .matches(none -> none.pins() == null && none.migration() == null);
  }

  @Test
  void anOfferDoesNotHideADoubt() {
    Plan plan =
        Planner.plan(
            PlanRequest.of(
                (TABLES + SUM).replace("0 FROM", "MAX(v) FROM").replace("b:1", "c:1"),
                TABLES + SUM));

    assertThat(plan.migration().verdict()).isEqualTo(Plan.Verdict.UNKNOWN);
    assertThat(plan.recommendation().advice())
        .contains("migrate=true and restore=RESTORE_FROM_LATEST_SNAPSHOT", "other brokers");
  }

  @Test
  void aMaterializerBeforeASinkWithMetadataIsPlanned() {
    String script =
        TABLES.replace("b DOUBLE,", "b DOUBLE, sent TIMESTAMP_LTZ(3) METADATA FROM 'timestamp',")
            + "SELECT UPPER(k), SUM(v), 0, MAX(ts) FROM t GROUP BY k";

    assertThat(Planner.plan(PlanRequest.of(script, script)).state())
        .extracting(change -> change.status() + " " + change.operator())
        .contains("KEPT UpsertMaterializer(o)");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      textBlock =
          """
      ID from=x accumulators=0,1,2; it stores 1 fields, and not 3
      ID from=ID; is in use
      ID from=x rows=0; it stores no such rows
      ID from=x accumulators=q; 'q' is no field
      ID from=x from=y; comes twice
      ID | ID; comes twice
      """)
  void aMigrationThatDoesNotFitIsAnErrorAtItsLine(String value, String message) {
    String id = plan(SUM, "k", "k").state().get(1).id();

    Plan plan =
        Planner.plan(
            PlanRequest.of(
                TABLES
                    + SUM
                    + ";\nSET 'weir.state.migrations' = '"
                    + value.replace("ID", id)
                    + "'"));

    assertThat(plan.errors())
        .singleElement()
        .matches(error -> error.line() == 9 && error.message().contains(message), message);
  }
}
