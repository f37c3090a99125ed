package dev.weir.runtime.iceberg;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.Job;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.Surroundings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.JobID;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.iceberg.Table;
import org.apache.iceberg.data.IcebergGenerics;
import org.apache.iceberg.hadoop.HadoopTables;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A job takes a snapshot, runs on for some checkpoints, and is restored from that snapshot. */
class OlderSnapshotsTest {
  private static final int RUN_ON = 6;
  private static MiniCluster flink;

  @TempDir Path folder;
  private int files;

  @BeforeAll
  static void startFlink() throws Exception {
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
                "127.0.0.1"));
    flink =
        new MiniCluster(
            new MiniClusterConfiguration.Builder()
                .setConfiguration(settings)
                .setCommonBindAddress("127.0.0.1")
                .build());
    flink.start();
  }

  @AfterAll
  static void stopFlink() throws Exception {
    flink.close();
  }

  private Job plan() {
    String sql =
        """
        CREATE TEMPORARY TABLE numbers (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '1000',
          'fields.n.kind' = 'sequence', 'fields.n.start' = '0', 'fields.n.end' = '100000');
        CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-type' = 'hadoop', 'warehouse' = '%s');
        CREATE DATABASE IF NOT EXISTS lake.db;
        CREATE TABLE IF NOT EXISTS lake.db.t (n INT);
        INSERT INTO lake.db.t SELECT * FROM numbers"""
            .formatted(folder.toUri());
    Configuration cluster =
        Configuration.fromMap(
            Map.of(
                "parallelism.default",
                "1",
                "execution.checkpointing.interval",
                "1 h",
                "execution.checkpointing.dir",
                folder.resolve("checkpoints").toUri().toString()));
    return new Job(
        new StreamExecutionEnvironment(cluster),
        new Script(sql),
        new OperatorConfig(Map.of()),
        Surroundings.REAL);
  }

  private void submit(StreamGraph job, JobID id, String savepoint) throws Exception {
    JobGraph graph = job.getJobGraph(getClass().getClassLoader(), id);
    if (!savepoint.isEmpty()) {
      graph.setSavepointRestoreSettings(SavepointRestoreSettings.forPath(savepoint));
    }
    flink.submitJob(graph).get();
  }

  private JobID start(StreamGraph job, JobID id, String savepoint) throws Exception {
    submit(job, id, savepoint);
    await().ignoreExceptions().until(() -> flink.triggerCheckpoint(id).get() != null);
    return id;
  }

  /** Stops it, which commits what it holds unless it thinks that committed. */
  private String stop(JobID id) throws Exception {
    return flink
        .stopWithSavepoint(
            id,
            folder.resolve("savepoint" + ++files).toUri().toString(),
            false,
            SavepointFormatType.CANONICAL)
        .get();
  }

  private void runOn(JobID id) {
    for (int i = 0; i < RUN_ON; i++) {
      await()
          .pollDelay(Duration.ZERO)
          .ignoreExceptions()
          .until(() -> flink.triggerCheckpoint(id).get() != null);
    }
    int before = rows().size();
    await().until(() -> flink.triggerCheckpoint(id).get() != null && rows().size() > before);
  }

  /** Returns a snapshot that the job then ran on from. */
  private String olderSnapshotOf(StreamGraph job, JobID id) throws Exception {
    start(job, id, "");
    String older =
        flink
            .triggerSavepoint(
                id,
                folder.resolve("older").toUri().toString(),
                false,
                SavepointFormatType.CANONICAL)
            .get();
    runOn(id);
    stop(id);
    return older;
  }

  private List<Integer> rows() {
    List<Integer> rows = new ArrayList<>();
    IcebergGenerics.read(table()).build().forEach(row -> rows.add(row.get(0, Integer.class)));
    return rows.stream().sorted().toList();
  }

  @Test
  void icebergsOwnCommitterStandsStillButWeirsCommits() throws Exception {
    String older = olderSnapshotOf(plan().named().graph(), new JobID());
    int before = rows().size();

    stop(start(plan().named().graph(), new JobID(), older));
    assertThat(rows()).hasSize(before);

    stop(start(plan().graph(), new JobID(), older));
    assertThat(rows()).hasSizeGreaterThan(before);
  }

  @Test
  void underTheOldJobsIdTheTableSaysWhereTheJobNowIs() throws Exception {
    JobID id = new JobID();
    String older = olderSnapshotOf(plan().graph(), id);
    long ranTo = committedCheckpoint();
    // A cluster takes each id once.
    stopFlink();
    startFlink();

    submit(plan().graph(), id, older);

    await().until(() -> committedCheckpoint() < ranTo);
    int before = rows().size();
    runOn(id);
    stop(id);
    assertThat(rows()).hasSizeGreaterThan(before);
  }

  private long committedCheckpoint() {
    return Long.parseLong(
        table().currentSnapshot().summary().get("flink.max-committed-checkpoint-id"));
  }

  private Table table() {
    return new HadoopTables().load(folder.resolve("db/t").toUri().toString());
  }
}
