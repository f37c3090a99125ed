package dev.weir.planner.preview;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.PreviewRequest;
import dev.weir.runtime.flink.ConnectorInterceptor;
import java.util.List;
import java.util.Map;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plans with one real connector among the stand-ins, as a hole in a guard would leave it. */
class StandInsTest {
  private static final String SCRIPT =
      """
      SET 'weir.runtime.jar' = 'warehouse';
      CREATE TABLE generated (k STRING, p AS PROCTIME()) WITH ('connector' = 'datagen');
      CREATE TABLE files (k STRING) WITH ('connector' = 'filesystem', 'path' = 'in', 'format' = 'csv');
      CREATE TABLE names (k STRING) WITH ('connector' = 'jdbc', 'url' = 'jdbc:mysql://127.0.0.1:1/d', 'table-name' = 't');
      CREATE TABLE retried LIKE names;
      CREATE TABLE printed (k STRING) WITH ('connector' = 'print');
      CREATE TABLE written (k STRING) WITH ('connector' = 'filesystem', 'path' = 'out', 'format' = 'csv');
      CREATE TABLE topic (k STRING) WITH ('connector' = 'kafka', 'topic' = 't', 'properties.bootstrap.servers' = '127.0.0.1:1', 'format' = 'csv');
      INSERT INTO printed SELECT names.k FROM generated g JOIN names FOR SYSTEM_TIME AS OF g.p ON g.k = names.k;
      INSERT INTO printed
      SELECT /*+ LOOKUP('table' = 'retried', 'retry-predicate' = 'lookup_miss', 'retry-strategy' = 'fixed_delay', 'fixed-delay' = '1ms', 'max-attempts' = '2') */ retried.k
      FROM generated g JOIN retried FOR SYSTEM_TIME AS OF g.p ON g.k = retried.k;
      INSERT INTO written SELECT k FROM files;
      INSERT INTO topic VALUES ('a')""";

  private static List<String> missingWithReal(String table) {
    try (PreviewSession session =
        new PreviewSession(
            new PreviewRequest(
                SCRIPT, Map.of(), List.of(), Map.of(), PreviewRequest.Expected.NOTHING))) {
      ConnectorInterceptor leaky =
          new ConnectorInterceptor() {
            @Override
            public DynamicTableSource source(
                DynamicTableFactory.Context context, DynamicTableSource real) {
              return isReal(context) ? real : session.source(context, real);
            }

            @Override
            public DynamicTableSink sink(
                DynamicTableFactory.Context context, DynamicTableSink real) {
              return isReal(context) ? real : session.sink(context, real);
            }

            private boolean isReal(DynamicTableFactory.Context context) {
              return context.getObjectIdentifier().getObjectName().equals(table);
            }
          };
      CheckResult checked =
          Checker.check(PlanRequest.Script.of(SCRIPT), new StreamExecutionEnvironment(), leaky);
      assertThat(checked.errors()).isEmpty();
      return StandIns.missingIn(checked.planned().job().named().graph());
    }
  }

  @Test
  void aGraphOfStandInsAndConstantsMayRun() {
    assertThat(missingWithReal("")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "generated, generated",
    "files, files",
    "names, LookupJoin",
    "retried, LookupJoin",
    "printed, printed",
    "written, end",
    "topic, topic"
  })
  void oneRealConnectorIsFound(String table, String operator) {
    assertThat(missingWithReal(table)).isNotEmpty().allMatch(name -> name.contains(operator));
  }
}
