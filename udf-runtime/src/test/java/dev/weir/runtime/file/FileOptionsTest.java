package dev.weir.runtime.file;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.JobSettings;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import java.util.Map;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.operators.StreamSource;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileOptionsTest {
  @ParameterizedTest
  @CsvSource({
    "sa-east-1, eu-west-1, ap-south-1, sa-east-1",
    "         , eu-west-1, ap-south-1, eu-west-1",
    "         , ''       , ap-south-1, ap-south-1"
  })
  void theTablesRegionIsAskedFirstOrElseTheJobs(
      String ofTable, String ofJob, String ofDynamoDb, String expected) {
    String script =
        """
        CREATE TABLE f (payload BYTES, line_text STRING, line_number BIGINT, problem STRING)
          WITH ('connector' = 'weir-file', 'path' = 's3://b/k', 'columns' = 'a'%s);
        CREATE TABLE void (n BIGINT) WITH ('connector' = 'blackhole');
        INSERT INTO void SELECT line_number FROM f"""
            .formatted(ofTable == null ? "" : ", 'region' = '" + ofTable + "'");
    OperatorConfig config =
        JobSettings.merge(
            Map.of(), Map.of("weir.script.region", ofJob, "ddb.region", ofDynamoDb), Map.of());
    StreamGraph graph =
        new SqlJob(
                new StreamExecutionEnvironment(), new Script(script), config, PlanningContext.REAL)
            .graph();

    FileTable.adoptRegion(graph, JobSettings.regionOf(config));

    StreamSource<?, ?> source =
        (StreamSource<?, ?>)
            graph.getStreamNode(graph.getSourceIDs().iterator().next()).getOperator();
    assertThat(((FileFollower) source.getUserFunction()).options().region()).isEqualTo(expected);
  }
}
