package dev.weir.runtime.view;

import static dev.weir.runtime.testing.Stage.HUNDRED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.weir.runtime.testing.Stage;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.core.execution.JobClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The uses in which the optimiser drops or repeats a plain function's writes. */
class OptimiserTest {
  private static final String CALL = "ddb_write(fp, n, 'user', 'click', 'gclid')";

  private final Stage stage = new Stage();

  static Stream<Arguments> uses() {
    return Stream.of(
        Arguments.of(CALL, "SELECT d FROM v", "", 100, 100),
        Arguments.of(CALL, "SELECT fp FROM v", "", 100, 100),
        Arguments.of(CALL, "SELECT d || d FROM v", "", 100, 100),
        Arguments.of(CALL, "SELECT d FROM v WHERE d <> 'fp1'", "", 100, 99),
        Arguments.of(CALL, "SELECT d FROM v WHERE n % 2 = 0", "", 100, 50),
        Arguments.of(CALL, "SELECT d FROM v", "SELECT UPPER(d) FROM v", 100, 100),
        Arguments.of(CALL, "SELECT d FROM v", "SELECT fp FROM v", 100, 100),
        Arguments.of("CASE WHEN n % 2 = 0 THEN " + CALL + " END", "SELECT d FROM v", "", 50, 100),
        Arguments.of("ddb_write(fp, n, nothing, NULL, 'gclid')", "SELECT d FROM v", "", 100, 100));
  }

  @ParameterizedTest
  @MethodSource("uses")
  void eachEvaluatedCallIsWrittenOnce(
      String call, String reader, String second, int writes, int rows) throws Exception {
    stage.run(
        HUNDRED,
        stage.sink("a", "x STRING"),
        stage.sink("b", "x STRING"),
        "CREATE TEMPORARY VIEW v AS SELECT *, " + call + " AS d FROM src;",
        "INSERT INTO a " + reader + ";",
        second.isEmpty() ? "" : "INSERT INTO b " + second);

    assertThat(stage.front().writes()).isEqualTo(writes);
    assertThat(stage.items()).hasSize(writes);
    assertThat(stage.rows("a")).hasSize(rows);
    assertThat(stage.rows("b")).hasSize(second.isEmpty() ? 0 : 100);
  }

  @ParameterizedTest
  @ValueSource(strings = {"batched", "blocking"})
  void rowReachesNoSinkWhileItsWriteIsHeldBack(String mode) throws Exception {
    stage.set("ddb.write.mode", mode).front().hold();
    JobClient job =
        stage.start(
            HUNDRED,
            stage.sink("a", "fp STRING"),
            stage.sink("b", "n BIGINT"),
            "CREATE TEMPORARY VIEW v AS SELECT *, " + CALL + " AS ddb_written FROM src;",
            "INSERT INTO a SELECT fp FROM v; INSERT INTO b SELECT n FROM v;");

    await().atMost(Duration.ofMinutes(1)).until(() -> stage.front().requests() > 0);
    await()
        .during(Duration.ofSeconds(1))
        .until(() -> stage.rows("a").isEmpty() && stage.rows("b").isEmpty());
    stage.front().release();
    job.getJobExecutionResult().get(1, TimeUnit.MINUTES);

    assertThat(stage.front().writes()).isEqualTo(100);
    assertThat(stage.rows("a"))
        .isEqualTo(IntStream.rangeClosed(1, 100).mapToObj(n -> "+I[fp" + n + "]").toList());
    assertThat(stage.rows("b")).hasSize(100);
  }

  @Test
  void aViewThatNothingReadsDoesNotRun() throws Exception {
    stage.run(
        HUNDRED,
        stage.sink("a", "fp STRING"),
        "CREATE TEMPORARY VIEW v AS SELECT " + CALL + " AS d FROM src;",
        "INSERT INTO a SELECT fp FROM src");

    assertThat(stage.rows("a")).hasSize(100);
    assertThat(stage.front().requests()).isZero();
  }

  @Test
  void outsideAViewEachCallBlocksOnItsOwnRequest() throws Exception {
    stage.run(HUNDRED, stage.sink("a", "d STRING"), "INSERT INTO a SELECT " + CALL + " FROM src");

    assertThat(stage.rows("a")).hasSize(100).startsWith("+I[fp1]");
    assertThat(stage.front().requests()).isEqualTo(100);
  }
}
