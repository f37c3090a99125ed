package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.weir.runtime.model.Kind;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.flink.api.common.JobID;
import org.apache.flink.api.common.JobStatus;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.execution.ExecutionState;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** Real Flink with RocksDB, Kafka and DynamoDB, on which jobs are stopped and restored. */
final class Rig implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final Path folder = Path.of("target/corpus").toAbsolutePath();
  private final Sandbox sandbox;
  private final CorpusData data;
  private final MiniCluster flink;
  private final Configuration settings;
  private final Map<String, String> savepoints = new HashMap<>();

  Rig() throws Exception {
    Folders.delete(folder);
    sandbox = new Sandbox(Installation.current(), folder.resolve("sandbox"));
    Runtime.getRuntime().addShutdownHook(new Thread(sandbox::close));
    sandbox.start();
    sandbox.items().createClickTable("clicks");
    data = new CorpusData(sandbox.topics(), folder.resolve("warehouse"));
    settings =
        Configuration.fromMap(
            Map.of(
                "state.backend.type",
                "rocksdb",
                "execution.checkpointing.dir",
                folder.resolve("checkpoints").toUri().toString(),
                "execution.checkpointing.interval",
                "1 h",
                "metrics.reporter.sources.factory.class",
                SourceMetrics.class.getName(),
                "restart-strategy.type",
                "none",
                "rest.bind-port",
                "0",
                "rest.bind-address",
                "127.0.0.1",
                "jobmanager.bind-host",
                "127.0.0.1",
                "taskmanager.bind-host",
                "127.0.0.1"));
    flink =
        new MiniCluster(
            new MiniClusterConfiguration.Builder()
                .setConfiguration(settings)
                .setCommonBindAddress("127.0.0.1")
                .setNumSlotsPerTaskManager(2)
                .build());
    flink.start();
    SlowDictionary.ANSWERS.set(false);
    data.feed(0);
  }

  /** Fills the placeholders. */
  String script(String template) {
    String brokers = "'properties.bootstrap.servers' = '" + sandbox.bootstrapServers() + "'";
    String source =
        ", 'properties.fetch.max.wait.ms' = '20', 'scan.watermark.emit.strategy' = 'on-event'";
    return template
        .replace("${source}", brokers + source)
        .replace("${source-by-name}", brokers.replace("127.0.0.1", "localhost") + source)
        .replace("${sink}", brokers)
        .replace("${warehouse}", folder.resolve("warehouse").toUri().toString());
  }

  /** Runs the script over the first half of the data, and stops it with a savepoint. */
  void save(String template) throws Exception {
    if (savepoints.containsKey(template)) {
      return;
    }
    SqlJob job = plan(template, 1);
    JobID id = flink.submitJob(job.graph().getJobGraph()).get().getJobID();
    assertThat(reads(job, id, CorpusData.HALF)).as(template).isTrue();
    savepoints.put(
        template,
        flink.stopWithSavepoint(id, savepointFolder(), false, SavepointFormatType.CANONICAL).get());
  }

  /** Waits until each source has emitted that many rows. False if the job fails. */
  private boolean reads(SqlJob job, JobID id, int rows) throws Exception {
    List<String> topics =
        job.named().operators().stream()
            .filter(operator -> operator.kind() == Kind.SOURCE)
            .flatMap(source -> source.table().topics().stream())
            .filter(topic -> rows > CorpusData.HALF || !topic.equals(CorpusData.LATER))
            .toList();
    await()
        .pollInterval(Duration.ofMillis(30))
        .atMost(PATIENCE)
        .until(
            () ->
                hasFailed(id)
                    || (SourceMetrics.haveEmitted(id, topics, rows - 1) && isRunning(id)));
    return !hasFailed(id);
  }

  private boolean isRunning(JobID id) throws Exception {
    return StreamSupport.stream(
            flink.getExecutionGraph(id).get().getAllExecutionVertices().spliterator(), false)
        .allMatch(task -> task.getExecutionState() == ExecutionState.RUNNING);
  }

  private boolean hasFailed(JobID id) throws Exception {
    return flink.getJobStatus(id).get() == JobStatus.FAILED;
  }

  private String savepointFolder() {
    return folder.resolve("savepoints").toUri().toString();
  }

  /** After this, nothing more can be saved. */
  void feedSecondHalf() {
    data.feed(1);
    SlowDictionary.ANSWERS.set(true);
  }

  /** Flink's settings for a restore from what the script saved. */
  SavepointRestoreSettings strictly(String template) {
    return SavepointRestoreSettings.forPath(savepoints.get(template), false);
  }

  /**
   * The same for a savepoint that commit 1055cc1 took of a job. They were recorded by that commit's
   * own {@code Rig.save}, and are in corpus/released-savepoints.zip, each in a folder with its
   * job's name.
   */
  SavepointRestoreSettings ofTheFirstRelease(String job) throws IOException {
    Path savepoint = Files.createTempDirectory(folder, "released");
    try (FileSystem zip =
            FileSystems.newFileSystem(
                Path.of("src/test/resources/corpus/released-savepoints.zip"));
        Stream<Path> files = Files.list(zip.getPath(job))) {
      for (Path file : files.toList()) {
        Files.copy(file, savepoint.resolve(file.getFileName().toString()));
      }
    }
    return SavepointRestoreSettings.forPath(savepoint.toUri().toString(), false);
  }

  SavepointRestoreSettings leniently(String template) {
    return SavepointRestoreSettings.forPath(savepoints.get(template), true);
  }

  /** Runs the script to the end of the data. Gives what its sinks got, or nothing if it failed. */
  Optional<Map<String, Map<String, Object>>> resume(
      String template, int parallelism, SavepointRestoreSettings restore) throws Exception {
    SqlJob job = plan(template, parallelism);
    JobGraph graph = job.graph().getJobGraph();
    graph.setSavepointRestoreSettings(restore);
    Callable<Map<String, Map<String, Object>>> effects = data.watch();
    flink.submitJob(graph).get();
    boolean ended =
        reads(job, graph.getJobID(), 2 * CorpusData.HALF)
            && flink
                .stopWithSavepoint(
                    graph.getJobID(), savepointFolder(), true, SavepointFormatType.CANONICAL)
                .handle((path, error) -> error == null)
                .get();
    return Optional.of(effects.call()).filter(unused -> ended);
  }

  private SqlJob plan(String template, int parallelism) {
    StreamExecutionEnvironment environment =
        new StreamExecutionEnvironment(new Configuration(settings));
    environment.setParallelism(parallelism);
    OperatorConfig config =
        new OperatorConfig(
            Map.of(
                OperatorConfig.TABLE,
                "clicks",
                OperatorConfig.ENDPOINT,
                sandbox.account().endpoint().toString()));
    return new SqlJob(
        environment,
        new Script(
            "SET 'table.local-time-zone' = 'UTC';".repeat(template.contains("time-zone") ? 0 : 1)
                + script(template)),
        config,
        PlanningContext.REAL);
  }

  @Override
  public void close() throws Exception {
    try (sandbox) {
      flink.close();
    }
  }
}
