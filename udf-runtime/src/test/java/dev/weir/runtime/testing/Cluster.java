package dev.weir.runtime.testing;

import static org.awaitility.Awaitility.await;

import dev.weir.runtime.script.Causes;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.flink.api.common.JobID;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.awaitility.core.ConditionFactory;

/** A Flink cluster whose task managers a test can kill, and whose jobs it can stop and restore. */
public final class Cluster implements AutoCloseable {
  /** For the tests that kill nothing. */
  public static final Cluster SHARED = new Cluster(1, 24);

  private final MiniCluster flink;
  private int killed;

  public Cluster(int taskManagers, int slotsEach) {
    flink =
        new MiniCluster(
            new MiniClusterConfiguration.Builder()
                .setConfiguration(
                    Configuration.fromMap(
                        Map.of(
                            "rest.bind-address", "127.0.0.1",
                            "rest.bind-port", "0",
                            "jobmanager.bind-host", "127.0.0.1",
                            "taskmanager.bind-host", "127.0.0.1",
                            "taskmanager.host", "127.0.0.1",
                            "slot.idle.timeout", "100 ms")))
                .setNumTaskManagers(taskManagers)
                .setNumSlotsPerTaskManager(slotsEach)
                .build());
    try {
      flink.start();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  public static ConditionFactory eventually() {
    return await().atMost(Duration.ofMinutes(1)).pollInterval(Duration.ofMillis(20));
  }

  /** Unless the script sets otherwise: parallelism 1, frequent checkpoints, and no restart. */
  public Run start(Stage stage, String script) throws Exception {
    return start(stage, script, SavepointRestoreSettings.none());
  }

  public Run start(StreamGraph graph) throws Exception {
    return new Run(flink.submitJob(graph.getJobGraph()).get().getJobID());
  }

  public Run restore(Stage stage, String script, String savepoint) throws Exception {
    return start(stage, script, SavepointRestoreSettings.forPath(savepoint, false));
  }

  private Run start(Stage stage, String script, SavepointRestoreSettings restore) throws Exception {
    StreamExecutionEnvironment planning =
        new StreamExecutionEnvironment(
            Configuration.fromMap(
                Map.of(
                    "parallelism.default", "1",
                    "execution.checkpointing.interval", "100 ms",
                    "restart-strategy.type", "none")));
    JobGraph graph =
        new SqlJob(planning, new Script(script), stage.config(), PlanningContext.REAL)
            .graph()
            .getJobGraph();
    graph.setSavepointRestoreSettings(restore);
    return new Run(flink.submitJob(graph).get().getJobID());
  }

  /** Kills the oldest, and starts another. */
  public void replaceTaskManager() throws Exception {
    flink.terminateTaskManager(killed++).get();
    flink.startTaskManager();
  }

  @Override
  public void close() throws Exception {
    flink.close();
  }

  /** One job. */
  public final class Run implements AutoCloseable {
    private final JobID id;

    private Run(JobID id) {
      this.id = id;
    }

    /** Returns once a checkpoint that began after this call has completed. */
    public void checkpoint() {
      eventually().ignoreExceptions().until(() -> flink.triggerCheckpoint(id).get() != null);
    }

    /** Stops with a savepoint, and returns its address. */
    public String stop(Path folder) throws Exception {
      return flink
          .stopWithSavepoint(id, folder.toUri().toString(), false, SavepointFormatType.CANONICAL)
          .get();
    }

    /** Waits for the end, and returns the root cause of the failure, or empty text. */
    public String outcome() throws Exception {
      return flink
          .requestJobResult(id)
          .get(1, TimeUnit.MINUTES)
          .getSerializedThrowable()
          .map(error -> Causes.root(error.deserializeError(getClass().getClassLoader())))
          .orElse("");
    }

    @Override
    public void close() throws Exception {
      if (!flink.getJobStatus(id).get().isGloballyTerminalState()) {
        flink.cancelJob(id).get();
        outcome();
      }
    }
  }
}
