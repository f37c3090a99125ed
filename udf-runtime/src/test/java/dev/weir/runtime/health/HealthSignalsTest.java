package dev.weir.runtime.health;

import static dev.weir.runtime.testing.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import dev.weir.runtime.secret.Redactor;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.client.Items;
import dev.weir.sandbox.dynamodb.TableFront;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.sql.JobSignals;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.JobID;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.dynamodb.model.StreamViewType;

/** Each kind of source but Kafka's, with nothing to read, as Flink's REST API shows it. */
class HealthSignalsTest {
  private static final String VOID =
      "CREATE TABLE void (n BIGINT) WITH ('connector' = 'blackhole');";
  private static final MiniCluster FLINK =
      new MiniCluster(
          new MiniClusterConfiguration.Builder()
              .setConfiguration(
                  Configuration.fromMap(
                      Map.of(
                          "rest.bind-address", "127.0.0.1",
                          "rest.address", "127.0.0.1",
                          "rest.bind-port", "0",
                          "jobmanager.bind-host", "127.0.0.1",
                          "taskmanager.bind-host", "127.0.0.1",
                          "taskmanager.host", "127.0.0.1",
                          "metrics.fetcher.update-interval", "50 ms",
                          "web.refresh-interval", "50 ms")))
              .setNumSlotsPerTaskManager(6)
              .build());

  @BeforeAll
  static void start() throws Exception {
    FLINK.start();
  }

  @AfterAll
  static void stop() throws Exception {
    FLINK.close();
  }

  private static StreamGraph graphOf(String script) {
    StreamExecutionEnvironment flink =
        new StreamExecutionEnvironment(
            Configuration.fromMap(
                Map.of(
                    "parallelism.default", "3",
                    "execution.checkpointing.interval", "100 ms",
                    "restart-strategy.type", "none")));
    SqlJob job =
        new SqlJob(flink, new Script(VOID + script), new Stage().config(), PlanningContext.REAL);
    HealthSignals.install(job.named(), Redactor.NONE);
    return job.graph();
  }

  private static JsonNode get(JobID job, String path) throws Exception {
    return JsonApi.JSON.readTree(
        FLINK.getRestAddress().get().resolve("/jobs/" + job + path).toURL());
  }

  private static List<String> sourcesWithContact(JobID job) throws Exception {
    return get(job, "")
        .path("vertices")
        .valueStream()
        .filter(vertex -> vertex.path("name").asText().startsWith("Source: "))
        .filter(
            vertex ->
                vertex.at("/metrics/read-bytes").asInt() == vertex.path("parallelism").asInt())
        .map(vertex -> JobSignals.sourceName(vertex.path("name").asText()))
        .toList();
  }

  @Test
  void aSourceWithNothingToReadReportsContactFromEachSubtask(@TempDir Path folder)
      throws Exception {
    Path file = Files.writeString(folder.resolve("only-a-header.csv"), "n\n");
    Path empty = Files.createDirectory(folder.resolve("empty"));
    String script =
        """
        CREATE TABLE generated (n BIGINT) WITH ('connector' = 'datagen', 'rows-per-second' = '3');
        CREATE TABLE one_row (n BIGINT) WITH ('connector' = 'datagen', 'number-of-rows' = '1');
        CREATE TABLE watched (n BIGINT) WITH (
          'connector' = 'filesystem', 'path' = '%s', 'format' = 'json', 'source.monitor-interval' = '1 h');
        CREATE TABLE followed (payload BYTES, line_text STRING, line_number BIGINT, problem STRING) WITH (
          'connector' = 'weir-file', 'path' = '%s', 'columns' = 'n', 'check-interval' = '1 h');
        INSERT INTO void SELECT n FROM generated;
        INSERT INTO void SELECT n FROM one_row;
        INSERT INTO void SELECT n FROM watched;
        INSERT INTO void SELECT line_number FROM followed"""
            .formatted(empty, file);
    JobID job = FLINK.submitJob(graphOf(script).getJobGraph()).get().getJobID();

    eventually()
        .untilAsserted(
            () ->
                assertThat(sourcesWithContact(job))
                    .containsExactlyInAnyOrder("generated", "one_row", "watched", "followed"));
    FLINK.cancelJob(job).get();
  }

  /** A checkpoint each 100 ms counts the time that the signal has had. */
  @Test
  void aDynamoDbSourceHasNoContactUntilItsScanIsAnswered() throws Exception {
    Stage.SANDBOX
        .items()
        .createStreamed("unanswered", StreamViewType.NEW_IMAGE, new Items.Key("n", "N"));
    TableFront table = Stage.SANDBOX.dynamoDb().table("unanswered");
    table.holdScans();
    String script =
        """
        CREATE TABLE items (n BIGINT) WITH ('connector' = 'weir-dynamodb', 'table-name' = 'unanswered');
        INSERT INTO void SELECT n FROM items""";
    JobID job = FLINK.submitJob(graphOf(script).getJobGraph()).get().getJobID();

    eventually()
        .ignoreExceptions()
        .until(() -> get(job, "/checkpoints").at("/counts/completed").asInt() > 25);
    assertThat(sourcesWithContact(job)).isEmpty();
    table.release();

    eventually().until(() -> sourcesWithContact(job).equals(List.of("items")));
    FLINK.cancelJob(job).get();
  }

  @Test
  void onlyAStepThatWaitsForTheWatermarkSaysSo() {
    String window =
        "INSERT INTO void SELECT COUNT(*) FROM TABLE(TUMBLE(TABLE ticks, DESCRIPTOR(%s), INTERVAL '1' MINUTE)) GROUP BY window_start, window_end;";
    String ticks =
        "CREATE TABLE ticks (t TIMESTAMP(3), p AS PROCTIME(), WATERMARK FOR t AS t) WITH ('connector' = 'datagen');";

    assertThat(graphOf(ticks + window.formatted("t") + window.formatted("p")).getStreamNodes())
        .filteredOn(
            node -> String.valueOf(node.getOperatorDescription()).contains(JobSignals.EVENT_TIME))
        .singleElement()
        .matches(node -> node.getOperatorName().startsWith("GlobalWindowAggregate"));
  }

  @Test
  void twoGatesDoNotShareTheirMetricsName() {
    String script =
        """
        CREATE TABLE ticks (n BIGINT) WITH ('connector' = 'datagen');
        CREATE TEMPORARY VIEW earlier AS SELECT n, ddb_write('a', n, 'b', 'c', 'd') AS w FROM ticks;
        CREATE TEMPORARY VIEW later AS SELECT n, ddb_write('e', n, 'b', 'c', 'd') AS w FROM earlier;
        INSERT INTO void SELECT n FROM later""";

    assertThat(graphOf(script).getStreamNodes())
        .map(StreamNode::getOperatorName)
        .filteredOn(name -> name.startsWith("WriteGate"))
        .hasSize(2)
        .doesNotHaveDuplicates();
  }
}
