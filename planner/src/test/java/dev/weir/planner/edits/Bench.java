package dev.weir.planner.edits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.runtime.flink.ConnectorInterceptor;
import dev.weir.runtime.script.Causes;
import dev.weir.sandbox.process.Folders;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.StreamSupport;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.client.JobExecutionException;
import org.apache.flink.runtime.execution.ExecutionState;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.runtime.jobmaster.JobResult;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;

/** A real Flink on which jobs over a {@link Feed} are stopped with savepoints and restored. */
final class Bench implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** The job has failed. */
  static final class Failure extends Exception {
    private static final long serialVersionUID = 1L;

    Failure(Throwable cause) {
      super(Causes.root(cause), cause);
    }
  }

  /**
   * A job that is about to run. By default it runs on RocksDB, begins empty and is not restarted.
   */
  final class Job {
    private final JobGraph graph;
    private final int sources;
    private final Run run;
    private CompletableFuture<JobResult> result;

    private Job(CheckResult script, Feed feed) {
      StreamGraph steps = script.planned().job().named().graph();
      synchronized (steps) {
        graph = steps.getJobGraph();
      }
      sources = steps.getSourceIDs().size();
      run = new Run(feed);
    }

    Job from(String snapshot, boolean allowNonRestoredState) {
      graph.setSavepointRestoreSettings(
          SavepointRestoreSettings.forPath(snapshot, allowNonRestoredState));
      return this;
    }

    Job with(String option, String value) {
      graph.getJobConfiguration().setString(option, value);
      return this;
    }

    Run run() {
      return run;
    }

    /** Stops it between the halves. */
    String save(SavepointFormatType format) throws Exception {
      return during(
          () -> {
            awaitPause(sources);
            return flink.stopWithSavepoint(graph.getJobID(), savepoints(), false, format).get();
          });
    }

    /** Runs it to its end, with a checkpoint between the halves unless it begins there. */
    Run finish() throws Exception {
      return finish(!graph.getSavepointRestoreSettings().restoreSavepoint());
    }

    Run finish(boolean checkpoint) throws Exception {
      return during(
          () -> {
            if (checkpoint) {
              awaitPause(sources);
              flink.triggerCheckpoint(graph.getJobID()).get();
            }
            run.secondHalf.complete(null);
            result
                .get(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .toJobExecutionResult(getClass().getClassLoader());
            return run;
          });
    }

    private <T> T during(Callable<T> work) throws Exception {
      run.attach(graph.getJobID());
      try {
        flink.submitJob(graph).get();
        // Flink does not find a job that is just ending.
        result = flink.requestJobResult(graph.getJobID());
        return work.call();
      } catch (ExecutionException | JobExecutionException e) {
        throw new Failure(e);
      } finally {
        flink.cancelJob(graph.getJobID()).exceptionally(ended -> null).get();
        Run.detach(graph.getJobID());
      }
    }

    private void awaitPause(int count) throws Exception {

      await()
          .pollInSameThread()
          .pollDelay(Duration.ZERO)
          .pollInterval(Duration.ofMillis(10))
          .atMost(PATIENCE)
          .until(() -> result.isDone() || (run.paused.get() >= count && isRunning()));
      if (result.isDone()) {
        result.get().toJobExecutionResult(getClass().getClassLoader());
      }
    }

    private boolean isRunning() throws Exception {
      return StreamSupport.stream(
              flink
                  .getExecutionGraph(graph.getJobID())
                  .get()
                  .getAllExecutionVertices()
                  .spliterator(),
              false)
          .allMatch(task -> task.getExecutionState() == ExecutionState.RUNNING);
    }
  }

  private final Path folder;
  private final MiniCluster flink;

  Bench(String name) throws Exception {
    folder = Path.of("target", name).toAbsolutePath();
    Folders.delete(folder);
    Configuration settings =
        Configuration.fromMap(
            Map.of(
                "state.backend.type",
                "rocksdb",
                "execution.checkpointing.dir",
                folder.resolve("checkpoints").toUri().toString(),
                "restart-strategy.type",
                "none",
                "rest.bind-port",
                "0",
                "rest.bind-address",
                "127.0.0.1",
                "jobmanager.bind-host",
                "127.0.0.1",
                "taskmanager.bind-host",
                "127.0.0.1",
                "taskmanager.memory.network.min",
                "256m",
                "taskmanager.memory.network.max",
                "256m",
                "taskmanager.memory.managed.size",
                "512m"));
    flink =
        new MiniCluster(
            new MiniClusterConfiguration.Builder()
                .setConfiguration(settings)
                .setCommonBindAddress("127.0.0.1")
                .setNumSlotsPerTaskManager(8)
                .build());
    flink.start();
  }

  static CheckResult check(String sql, int parallelism, Map<String, String> more) {
    Map<String, String> settings = new HashMap<>(more);
    settings.putAll(
        Map.of(
            "parallelism.default",
            String.valueOf(parallelism),
            "execution.checkpointing.interval",
            "1 h",
            "execution.buffer-timeout.interval",
            "5 ms",
            "execution.checkpointing.checkpoints-after-tasks-finish",
            "false",
            "table.generated-code.max-length",
            "1000000"));
    settings.putIfAbsent("restart-strategy.type", "none");
    return Checker.check(
        new PlanRequest.Script(sql, "", Map.of(), parallelism),
        new StreamExecutionEnvironment(Configuration.fromMap(settings)),
        ConnectorInterceptor.REAL);
  }

  static CheckResult check(String sql) {
    return check(sql, 1, Map.of());
  }

  Job job(CheckResult script, Feed feed) {
    assertThat(script.errors()).isEmpty();
    return new Job(script, feed);
  }

  /** The script on all of the data, with no restore. */
  Run reference(CheckResult script, Feed feed) throws Exception {
    return job(script, feed).with("state.backend.type", "hashmap").finish();
  }

  private String savepoints() {
    return folder.resolve("savepoints").toUri().toString();
  }

  @Override
  public void close() throws Exception {
    flink.close();
    Folders.delete(folder);
  }
}
