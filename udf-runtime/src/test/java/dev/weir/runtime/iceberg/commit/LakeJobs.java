package dev.weir.runtime.iceberg.commit;

import static dev.weir.runtime.testing.Cluster.eventually;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.Causes;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.flink.api.common.JobID;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.execution.ExecutionState;
import org.apache.flink.runtime.executiongraph.AccessExecution;
import org.apache.flink.runtime.executiongraph.AccessExecutionJobVertex;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.FileScanTask;
import org.apache.iceberg.RewriteFiles;
import org.apache.iceberg.Table;
import org.apache.iceberg.data.GenericAppenderFactory;
import org.apache.iceberg.data.IcebergGenerics;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.encryption.EncryptedFiles;
import org.apache.iceberg.hadoop.HadoopTables;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.io.DataWriter;

/**
 * Real jobs that write the numbers from 0 to tables in a folder, and checkpoint only when told. The
 * table {@code plain} takes each number, and {@code keyed} the last of each ten.
 */
final class LakeJobs implements AutoCloseable {
  // A sequence alone is bounded, and a hand-over leaves the sinks of bounded sources alone.
  private static final String NUMBERS =
      "(SELECT * FROM counted UNION ALL SELECT * FROM endless WHERE n < 0)";

  static final String PLAIN = "INSERT INTO lake.db.plain SELECT n FROM " + NUMBERS + ";";
  static final String KEYED = "INSERT INTO lake.db.keyed SELECT n, n / 10 FROM " + NUMBERS + ";";

  private static final class Shared {
    static final MiniCluster CLUSTER = newCluster();
  }

  private final Path folder;
  private final List<JobID> started = new ArrayList<>();
  private MiniCluster flink = Shared.CLUSTER;

  LakeJobs(Path folder) {
    this.folder = folder;
  }

  private static MiniCluster newCluster() {
    Configuration settings =
        Configuration.fromMap(
            Map.of(
                "rest.bind-port",
                "0",
                "rest.bind-address",
                "127.0.0.1",
                "jobmanager.bind-host",
                "127.0.0.1",
                "taskmanager.bind-host",
                "127.0.0.1",
                "slot.idle.timeout",
                "100 ms"));
    MiniCluster cluster =
        new MiniCluster(
            new MiniClusterConfiguration.Builder()
                .setConfiguration(settings)
                .setCommonBindAddress("127.0.0.1")
                .setNumSlotsPerTaskManager(8)
                .build());
    try {
      cluster.start();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
    return cluster;
  }

  /** For a job id that has been used, since a cluster takes each once. */
  void moveToNewCluster() {
    started.clear();
    flink = newCluster();
  }

  SqlJob plan(String statements, Map<String, String> settings) {
    return plan(folder, statements, settings);
  }

  /** Starts no cluster. */
  static SqlJob plan(Path folder, String statements, Map<String, String> settings) {
    String sql =
        """
        CREATE TEMPORARY TABLE counted (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '200',
          'fields.n.kind' = 'sequence', 'fields.n.start' = '0', 'fields.n.end' = '40000');
        CREATE TEMPORARY TABLE endless (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '10', 'fields.n.min' = '0');
        CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-type' = 'hadoop', 'warehouse' = '%s');
        CREATE DATABASE IF NOT EXISTS lake.db;
        CREATE TABLE IF NOT EXISTS lake.db.plain (n INT);
        CREATE TABLE IF NOT EXISTS lake.db.keyed (n INT, tens INT, PRIMARY KEY (tens) NOT ENFORCED)
          WITH ('write.upsert.enabled' = 'true');
        """
            .formatted(folder.toUri());
    Map<String, String> all =
        new HashMap<>(
            Map.of(
                "parallelism.default",
                "1",
                "restart-strategy.type",
                "none",
                "execution.checkpointing.interval",
                "1 h",
                "execution.checkpointing.min-pause",
                "0 s",
                "execution.checkpointing.dir",
                folder.resolve("checkpoints").toUri().toString()));
    all.putAll(settings);
    all.values().removeIf(String::isEmpty);
    return new SqlJob(
        new StreamExecutionEnvironment(Configuration.fromMap(all)),
        new Script(sql + statements),
        new OperatorConfig(Map.of()),
        PlanningContext.REAL);
  }

  /** The job with Weir's committer. */
  JobGraph weirs(String statements) {
    return plan(statements, Map.of()).graph().getJobGraph();
  }

  /** The job with Iceberg's committer, whose state is as in the first release. */
  JobGraph icebergs(String statements) {
    return plan(statements, Map.of()).named().graph().getJobGraph();
  }

  /** The same statements, with this option of Weir's on for each sink. */
  static String with(String option, String statements) {
    return statements.replaceAll(
        "INTO lake\\.db\\.\\w+", "$0 /*+ OPTIONS('" + option + "' = 'true') */");
  }

  /** Starts empty if the savepoint is the empty string. All of its state must find a place. */
  JobID submit(JobGraph job, String savepoint) throws Exception {
    if (!savepoint.isEmpty()) {
      job.setSavepointRestoreSettings(SavepointRestoreSettings.forPath(savepoint, false));
    }
    started.add(flink.submitJob(job).get().getJobID());
    return job.getJobID();
  }

  /** Also waits until it has committed new rows to the table {@code plain}. */
  JobID run(JobGraph job, String savepoint) throws Exception {
    JobID id = start(job, savepoint);
    commitMore(id);
    return id;
  }

  /** Also waits until its tasks have restored their state. */
  JobID start(JobGraph job, String savepoint) throws Exception {
    JobID id = submit(job, savepoint);
    eventually()
        .until(
            () -> {
              if (flink.getJobStatus(id).get().isGloballyTerminalState()) {
                throw new AssertionError("The job has ended: " + outcome(id));
              }
              List<AccessExecution> tasks = new ArrayList<>();
              vertices(id)
                  .forEach(
                      vertex ->
                          Stream.of(vertex.getTaskVertices())
                              .forEach(task -> tasks.add(task.getCurrentExecutionAttempt())));
              return !tasks.isEmpty()
                  && tasks.stream().allMatch(task -> task.getState() == ExecutionState.RUNNING);
            });
    return id;
  }

  void checkpoint(JobID id) throws Exception {
    flink.triggerCheckpoint(id).get();
  }

  void commitMore(JobID id) throws IOException {
    int before = rows("plain").size();
    eventually()
        .until(
            () -> {
              checkpoint(id);
              return rows("plain").size() > before;
            });
  }

  /** A savepoint in which files wait. Nothing commits them but a later checkpoint. */
  String savepointWithFiles(JobID id) {
    List<Path> before = temporaryManifests("plain");
    return eventually()
        .until(
            () ->
                flink
                    .triggerSavepoint(
                        id, folder.toUri().toString(), false, SavepointFormatType.CANONICAL)
                    .get(),
            unused -> !before.containsAll(temporaryManifests("plain")));
  }

  /** Stops it with a savepoint in which files wait, and which the stop then commits. */
  String stopUnderLoad(JobID id) throws Exception {

    savepointWithFiles(id);
    return stop(id);
  }

  String stop(JobID id) throws Exception {
    return flink
        .stopWithSavepoint(id, folder.toUri().toString(), false, SavepointFormatType.CANONICAL)
        .get();
  }

  void kill(JobID id) throws Exception {
    if (!flink.getJobStatus(id).get().isGloballyTerminalState()) {
      flink.cancelJob(id).get();
      outcome(id);
    }
  }

  /** Waits for the job's end, and returns the root cause of its failure or the empty string. */
  String outcome(JobID id) throws Exception {
    return flink
        .requestJobResult(id)
        .get(1, TimeUnit.MINUTES)
        .getSerializedThrowable()
        .map(error -> Causes.root(error.deserializeError(getClass().getClassLoader())))
        .orElse("");
  }

  Collection<? extends AccessExecutionJobVertex> vertices(JobID id) throws Exception {
    return flink.getExecutionGraph(id).get().getAllVertices().values();
  }

  Table table(String name) {
    return new HadoopTables().load(folder.resolve("db/" + name).toUri().toString());
  }

  List<Integer> rows(String table) throws IOException {
    return records(table(table)).stream().map(row -> row.get(0, Integer.class)).sorted().toList();
  }

  List<Path> temporaryManifests(String table) {
    return Stream.of(folder.resolve("db/" + table + "/metadata").toFile().listFiles())
        .filter(file -> file.getName().matches("\\p{XDigit}{32}-.*\\.avro"))
        .map(File::toPath)
        .toList();
  }

  /** What an outside engine does: one file for all the rows, and no snapshot but that one. */
  void compactAndExpire(String name) throws IOException {
    Table table = table(name);
    DataWriter<Record> writer =
        new GenericAppenderFactory(table.schema())
            .newDataWriter(
                EncryptedFiles.plainAsEncryptedOutput(
                    table
                        .io()
                        .newOutputFile(
                            table.location() + "/data/" + UUID.randomUUID() + ".parquet")),
                FileFormat.PARQUET,
                null);
    try (writer) {
      writer.write(records(table));
    }
    RewriteFiles rewrite =
        table
            .newRewrite()
            .validateFromSnapshot(table.currentSnapshot().snapshotId())
            .addFile(writer.toDataFile());
    try (CloseableIterable<FileScanTask> tasks = table.newScan().planFiles()) {
      tasks.forEach(task -> rewrite.deleteFile(task.file()));
    }
    rewrite.commit();
    table.expireSnapshots().expireOlderThan(Long.MAX_VALUE).retainLast(1).commit();
  }

  private static List<Record> records(Table table) throws IOException {
    List<Record> rows = new ArrayList<>();
    try (CloseableIterable<Record> all = IcebergGenerics.read(table).build()) {
      all.forEach(rows::add);
    }
    return rows;
  }

  @Override
  public void close() throws Exception {
    for (JobID id : started) {
      kill(id);
    }
    if (flink != Shared.CLUSTER) {
      flink.close();
    }
  }
}
