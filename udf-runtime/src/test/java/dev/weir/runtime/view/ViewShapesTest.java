package dev.weir.runtime.view;

import static dev.weir.runtime.testing.Stage.HUNDRED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.testing.Stage;
import dev.weir.sql.SqlException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A gated view gives what the same SQL would give, however it is written. */
class ViewShapesTest {
  private final Stage stage = new Stage();

  /** Runs over the first four rows. W(x) is a call with x as its fingerprint. */
  private List<String> run(String views, String columns, String reader) throws Exception {
    stage.run(
        HUNDRED,
        "CREATE TEMPORARY VIEW four AS SELECT * FROM src WHERE n <= 4;",
        stage.sink("a", columns),
        views.replaceAll("W\\(([^)]*)\\)", "ddb_write($1, n, 'user', 'click', 'gclid')"),
        "; INSERT INTO a " + reader);
    return stage.rows("a").stream().map(row -> row.substring(3, row.length() - 1)).toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          UPPER(W(fp))                                                      # 4 # FP1 FP2 FP3 FP4
          CONCAT(t.fp, '/', W(t.fp), '/', CAST(n * 2 AS STRING))            # 4 # fp1/fp1/2 fp2/fp2/4 fp3/fp3/6 fp4/fp4/8
          COALESCE(W(nothing), fp || '!')                                   # 0 # fp1! fp2! fp3! fp4!
          CAST(CHAR_LENGTH(W(fp)) + n AS STRING)                            # 4 # 4 5 6 7
          IF(n BETWEEN 2 AND 3, W(fp), 'no')                                # 2 # no fp2 fp3 no
          CASE n WHEN 1, 2 THEN 'low' WHEN 3 THEN W(fp) ELSE LOWER('X') END # 1 # low low fp3 x
          CASE WHEN n < 3 THEN fp WHEN n < 4 THEN W(fp) ELSE W('z') END     # 2 # fp1 fp2 fp3 z
          CASE WHEN n > 1 THEN CASE WHEN 6 / (n - 1) > 2 THEN W(fp) END END # 2 # null fp2 fp3 null
          CASE WHEN W(fp) IS DISTINCT FROM 'fp2' THEN fp ELSE 'two' END     # 4 # fp1 two fp3 fp4
          CAST(n IN (1, 4) AND W(fp) IS NOT NULL AS STRING)                 # 2 # TRUE FALSE FALSE TRUE
          CAST(n = 1 OR W(fp) LIKE '%2' AS STRING)                          # 3 # TRUE TRUE FALSE FALSE
          MAP['k', W(fp)]['k'] || ARRAY[fp, 'x'][2]                         # 4 # fp1x fp2x fp3x fp4x
          TRIM(BOTH 'f' FROM SUBSTRING(W(fp) FROM 1 FOR CAST(n AS INT)))    # 4 # " p p3 p4"
          """)
  void aCallCanStandInsideAnyExpression(String expression, int writes, String results)
      throws Exception {
    List<String> rows =
        run(
            "CREATE TEMPORARY VIEW v AS SELECT " + expression + " d FROM four t",
            "d STRING",
            "SELECT d FROM v");

    assertThat(String.join(" ", rows)).isEqualTo(results);
    assertThat(stage.front().writes()).isEqualTo(writes);
  }

  @Test
  void aViewCanMakeSeveralCallsAndStandOnAnother() throws Exception {
    List<String> rows =
        run(
            """
            CREATE TEMPORARY VIEW v1 AS SELECT W(fp) AS x, *, W('b' || fp) AS y FROM four;
            CREATE TEMPORARY VIEW v2 AS SELECT n, x, y FROM v1 WHERE n > 2;
            CREATE TEMPORARY VIEW v3 AS SELECT x, W('c' || y) AS z FROM v2""",
            "x STRING, z STRING",
            "SELECT * FROM v3");

    assertThat(rows).containsExactly("fp3, cbfp3", "fp4, cbfp4");
    assertThat(stage.front().writes()).isEqualTo(10);
  }

  @Test
  void aViewReadDirectlyAndThroughAnotherGateIsWrittenOnce() throws Exception {
    List<String> rows =
        run(
            """
            CREATE TEMPORARY VIEW v1 AS SELECT n, W(fp) AS x FROM four;
            CREATE TEMPORARY VIEW v2 AS SELECT W('b' || x) AS y FROM v1""",
            "d STRING",
            "SELECT x FROM v1 UNION ALL SELECT y FROM v2");

    assertThat(rows).hasSize(8);
    assertThat(stage.front().writes()).isEqualTo(8);
  }

  @Test
  void namesCanBeQuotedAndColumnsListed() throws Exception {
    List<String> rows =
        run(
            """
            create temporary view if not exists `My; ``View` (`The N`, `select`) comment 'as' as
            select n, -- ddb_write(
              `DDB_Write`(fp, n, 'u', 'c', 'gclid') from four""",
            "n BIGINT, d STRING",
            "SELECT `The N`, `select` FROM `My; ``View` WHERE `The N` = 2");

    assertThat(rows).containsExactly("2, fp2");
    assertThat(stage.front().writes()).isEqualTo(4);
  }

  @Test
  void permanentViewsAreGatedAndCanBeDropped() throws Exception {
    List<String> rows =
        run(
            """
            CREATE DATABASE other;
            CREATE VIEW other.v AS SELECT W('old') AS d FROM four;
            DROP VIEW other.v;
            CREATE VIEW other.v AS SELECT n, W(fp) AS d FROM four;
            CREATE VIEW IF NOT EXISTS other.v AS SELECT W('ignored') AS d FROM four;
            CREATE VIEW above AS SELECT n FROM other.v""",
            "n BIGINT",
            "SELECT * FROM above WHERE n = 1");

    assertThat(rows).containsExactly("1");
    assertThat(stage.items().stream().map(item -> item.get("fingerprint").s()))
        .containsExactlyInAnyOrder("fp1", "fp2", "fp3", "fp4");
  }

  @Test
  void eachBranchOfAUnionUnderAWithIsGated() throws Exception {
    List<String> rows =
        run(
            """
            CREATE TEMPORARY VIEW v AS
            WITH low (n, fp) AS (SELECT n, fp FROM four WHERE n < 3), high AS (SELECT * FROM four WHERE n > 3)
            SELECT n, W(fp) AS d FROM low
            UNION ALL (SELECT n, W(fp) FROM high)
            UNION ALL SELECT 0, 'none'""",
            "n BIGINT",
            "SELECT n FROM v");

    assertThat(rows).containsExactlyInAnyOrder("0", "1", "2", "4");
    assertThat(stage.front().writes()).isEqualTo(3);
  }

  @Test
  void aRandomArgumentIsTheOneThatIsReturned() throws Exception {
    List<String> rows =
        run(
            "CREATE TEMPORARY VIEW v AS SELECT ddb_write(UUID(), n, fp, fp, fp) AS d FROM four",
            "d STRING",
            "SELECT d FROM v");

    assertThat(stage.items().stream().map(item -> item.get("fingerprint").s()))
        .hasSize(4)
        .containsExactlyInAnyOrderElementsOf(rows);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          CASE WHEN RAND() < 0.5 THEN W(fp) END         # depends on a random value
          CASE WHEN W(fp) IS NULL THEN W('x') END       # depends on the result of another write
          ddb_write(W(fp), n, fp, fp, fp)               # an argument of this call is the result of another write
          MAX(W(fp))                                    # a write cannot stand inside an aggregate
          ddb_write(fp, 'soon', fp, fp, fp)             # ddb_write(fingerprint STRING, click_time BIGINT
          ddb_write(fq, n, fp, fp, fp)                  # Column 'fq' not found
          """)
  void whatCannotKeepThePromiseIsRefusedWithItsPlace(String expression, String reason) {
    assertThatThrownBy(
            () ->
                run(
                    "CREATE TEMPORARY VIEW v AS SELECT " + expression + " AS d FROM four",
                    "d STRING",
                    "SELECT 'x' FROM v"))
        .isInstanceOf(SqlException.class)
        .hasMessageStartingWith("line 7, column ")
        .hasMessageContaining(reason);
  }
}
