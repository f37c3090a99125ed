package dev.weir.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.flink.ConnectorInterceptor;
import dev.weir.runtime.flink.InterceptingModule;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.testing.Stage;
import dev.weir.sql.Sha256;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.table.api.TableEnvironment;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScriptTest {
  @Test
  void everyFormOfInsertRunsInOneJob() throws Exception {
    Stage stage = new Stage();
    stage.run(
        stage.sink("a", "x STRING"),
        """
        set table.local-time-zone = Asia/Tokyo;\r
        insert into a values ('one;'); EXECUTE INSERT INTO a VALUES ('two');
        begin statement set; INSERT INTO a VALUES ('three'); end;
        EXECUTE STATEMENT SET BEGIN
          INSERT INTO a VALUES ('--four');
          INSERT INTO a SELECT CAST(TO_TIMESTAMP_LTZ(0, 3) AS STRING);
        END""");

    assertThat(stage.rows("a"))
        .containsExactlyInAnyOrder(
            "+I[one;]", "+I[two]", "+I[three]", "+I[--four]", "+I[1970-01-01 09:00:00.000]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          CREATE TABLE t (a INT)                                  # The script has no INSERT
          BEGIN STATEMENT SET; INSERT INTO t VALUES (1)           # line 1, column 1: this statement set has no END
          BEGIN STATEMENT SET; DROP TABLE t; END                  # line 1, column 22: a statement set holds only INSERTs
          SELECT 1                                                # starts with SELECT cannot be part of a job
          CREATE TABLE t WITH ('a' = 'b') AS SELECT 1             # would be a job of its own
          SET 'a'                                                 # write SET 'key' = 'value'
          SET 'a' = 'b' INSERT INTO t VALUES (1)                  # line 1, column 15: a ; is missing
          SET 'ddb.write.mode' = 'blocking'                       # is not a Flink option
          SET 'a' = '1'; INSERT INTO t VALUES (1); SET 'a' = '2'  # a changes after an INSERT
          """)
  void aScriptThatCannotBeOneJobIsRefused(String script, String reason) {
    assertThatThrownBy(() -> new Script(script))
        .isInstanceOf(SqlException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void flinksErrorsNameThePlaceInTheScript() {
    Stage stage = new Stage();
    assertThatThrownBy(
            () -> stage.start(stage.sink("a", "x STRING"), "\n  INSERT INTO a\nSELECT nope"))
        .hasMessageStartingWith("line 4, column 8: ")
        .hasMessageContaining("Column 'nope' not found");
  }

  @Test
  void aCheckedExceptionOfFlinksHasItsPlaceToo() {
    Stage stage = new Stage();
    assertThatThrownBy(
            () ->
                stage.start(
                    stage.sink("a", "x STRING"),
                    "CREATE TABLE t (n INT PRIMARY KEY); INSERT INTO a VALUES ('x')"))
        .isInstanceOf(SqlException.class)
        .hasMessageStartingWith("line 2, column 1: ")
        .hasMessageContaining("NOT ENFORCED");
  }

  @Test
  void useModulesLeavesWeirsOwnInUse() {
    List<String> used = new ArrayList<>();
    PlanningContext secrets =
        new PlanningContext() {
          @Override
          public void prepare(TableEnvironment tables) {
            tables.loadModule(
                "weir-secrets",
                new InterceptingModule(ConnectorInterceptor.REAL, table -> table, null));
          }

          @Override
          public boolean intercept(TableEnvironment tables, Statement statement) {
            if (Script.isInsert(statement)) {
              used.addAll(List.of(tables.listModules()));
            }
            return false;
          }
        };
    Script script =
        new Script(
            "USE MODULES core; CREATE TABLE t (n INT) WITH ('connector' = 'print'); INSERT INTO t SELECT 1");

    new SqlJob(new StreamExecutionEnvironment(), script, new OperatorConfig(Map.of()), secrets);

    assertThat(used).containsExactlyInAnyOrder("core", "weir-secrets", "weir-connectors");
  }

  @Test
  void causesThatFormACircleStillHaveARoot() {
    Exception outer = new Exception("outer");
    outer.initCause(new IllegalStateException("inner", outer));

    assertThat(Causes.root(outer)).isEqualTo("java.lang.IllegalStateException: inner");
  }

  @Test
  void aJobParameterGoesBeforeThePropertyGroupAndThatBeforeAVariable() {
    Map<String, String> environment =
        Map.of("DDB_TABLE_NAME", "variable", "AWS_REGION", "eu-west-1", "SECRET", "x");
    Map<String, String> group = Map.of("ddb.table.name", "group");

    OperatorConfig all =
        JobSettings.merge(
            JobSettings.parameters("--DDB_TABLE_NAME", "parameter"), group, environment);

    assertThat(all.tableName()).isEqualTo("parameter");
    assertThat(all.region()).isEqualTo("eu-west-1");
    assertThat(all.get("SECRET")).isEmpty();
    assertThat(JobSettings.merge(Map.of(), group, environment).tableName()).isEqualTo("group");
    assertThat(JobSettings.merge(Map.of(), Map.of(), environment).tableName())
        .isEqualTo("variable");
    assertThat(JobSettings.merge(Map.of(), Map.of(), Map.of()).region()).isEqualTo("us-west-2");
  }

  @Test
  void aMistypedSettingIsRefused() {
    assertThatThrownBy(() -> new OperatorConfig(Map.of("ddb.write.on_error", "strict")))
        .hasMessage("There is no setting ddb.write.on_error. Did you mean ddb.write.on-error?");
    assertThatThrownBy(() -> new OperatorConfig(Map.of("ddb.write.mode", "fast")))
        .hasMessage("ddb.write.mode must be batched or blocking, not fast.");
    assertThatThrownBy(() -> new OperatorConfig(Map.of("ddb.endpoint", "localhost:8000")))
        .hasMessageStartingWith("ddb.endpoint must be a URL");
  }

  @Test
  void aScriptThatDoesNotMatchItsHashIsNotRun(@TempDir Path folder) throws IOException {
    Path script = Files.writeString(folder.resolve("a.sql"), "edited");
    OperatorConfig config =
        new OperatorConfig(
            JobSettings.parameters(
                script.toString(), "--weir.script.sha256=" + Sha256.of(new byte[0])));

    assertThatThrownBy(() -> ScriptSource.read(config))
        .hasMessageContaining("was changed after it was deployed");
  }
}
