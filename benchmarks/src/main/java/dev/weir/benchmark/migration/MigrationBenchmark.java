package dev.weir.benchmark.migration;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.compare.Planner;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import dev.weir.sql.StateIds;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.ToDoubleFunction;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.runtime.jobmaster.JobResult;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/**
 * Restores an aggregation of a million keys on RocksDB, in turn with a migration and without, and
 * lets it run. The same script is restored both times: once from the old script's savepoint, and
 * once from its own.
 */
public final class MigrationBenchmark {
  private static final int ROUNDS = 5;
  private static final Duration RUN = Duration.ofSeconds(8);
  private static final Path FOLDER =
      Installation.current().home().resolve("benchmarks/target/migration");
  private static final String SCRIPT =
      """
      CREATE TEMPORARY FUNCTION next_key AS '%s';
      CREATE TEMPORARY FUNCTION counted AS '%s';
      CREATE TEMPORARY TABLE orders (price INT, tax INT) WITH ('connector' = 'datagen', 'rows-per-second' = '100000000',
        'fields.price.min' = '0', 'fields.price.max' = '100', 'fields.tax.min' = '0', 'fields.tax.max' = '10');
      CREATE TEMPORARY TABLE totals (u STRING, n BIGINT, a INT, b INT, PRIMARY KEY (u) NOT ENFORCED) WITH ('connector' = 'blackhole');
      INSERT INTO totals SELECT u, counted(COUNT(*)), %%s FROM (SELECT next_key() AS u, * FROM orders) GROUP BY u"""
          .formatted(Counters.NextKey.class.getName(), Counters.Counted.class.getName());
  private static final String OLD = SCRIPT.formatted("SUM(price), SUM(tax)");
  private static final String NEW = SCRIPT.formatted("SUM(tax), SUM(price)");

  private record Round(double restoreSeconds, double rowsPerSecond) {}

  private final MiniCluster flink;

  private MigrationBenchmark(MiniCluster flink) {
    this.flink = flink;
  }

  public static void main(String[] args) throws Exception {
    Folders.delete(FOLDER);
    boolean passed;
    Configuration settings =
        Configuration.fromMap(
            Map.of(
                "state.backend.type",
                "rocksdb",
                "execution.checkpointing.dir",
                FOLDER.toUri().toString(),
                "taskmanager.memory.managed.size",
                "512m",
                "rest.bind-address",
                "127.0.0.1",
                "rest.bind-port",
                "0",
                "jobmanager.bind-host",
                "127.0.0.1",
                "taskmanager.bind-host",
                "127.0.0.1",
                "taskmanager.host",
                "127.0.0.1"));
    try (MiniCluster flink =
        new MiniCluster(
            new MiniClusterConfiguration.Builder().setConfiguration(settings).build())) {
      flink.start();
      passed = new MigrationBenchmark(flink).run();
    }
    Folders.delete(FOLDER);
    System.out.println(passed ? "PASSED" : "FAILED");
    System.exit(passed ? 0 : 1);
  }

  private boolean run() throws Exception {
    String migrating =
        StateIds.append(NEW, requireNonNull(Planner.plan(PlanRequest.of(NEW, OLD)).pins()));
    String ofOld = fill(OLD);
    String ofNew = fill(NEW);
    List<Round> plain = new ArrayList<>();
    List<Round> migrated = new ArrayList<>();
    // Round 0 warms both up.
    for (int round = 0; round <= ROUNDS; round++) {
      for (boolean migrates : round % 2 == 0 ? List.of(true, false) : List.of(false, true)) {
        Round result = migrates ? restore(migrating, ofOld) : restore(NEW, ofNew);
        System.out.printf(
            "Round %d, %s: restored in %.2f s, then %,.0f rows/s%n",
            round,
            migrates ? "migrating" : "plain",
            result.restoreSeconds(),
            result.rowsPerSecond());
        if (round > 0) {
          (migrates ? migrated : plain).add(result);
        }
      }
    }
    double slower =
        ratio("Seconds to restore", migrated, plain, Round::restoreSeconds, "at most 3");
    double speed =
        ratio("Rows a second afterwards", migrated, plain, Round::rowsPerSecond, "at least 0.9");
    return slower <= 3 && speed >= 0.9;
  }

  private static double ratio(
      String what,
      List<Round> migrated,
      List<Round> plain,
      ToDoubleFunction<Round> figure,
      String target) {
    double with = migrated.stream().mapToDouble(figure).sorted().toArray()[ROUNDS / 2];
    double without = plain.stream().mapToDouble(figure).sorted().toArray()[ROUNDS / 2];
    System.out.printf(
        "%s: %,.2f with a migration and %,.2f without, a ratio of %.2f (%s)%n",
        what, with, without, with / without, target);
    return with / without;
  }

  /** Returns a savepoint with each key. */
  private String fill(String script) throws Exception {
    JobGraph job = plan(script);
    long enough = Counters.ROWS_OUT.get() + Counters.KEYS;
    await(job, submit(job), enough);
    return flink
        .stopWithSavepoint(
            job.getJobID(), FOLDER.toUri().toString(), false, SavepointFormatType.CANONICAL)
        .get();
  }

  private Round restore(String script, String savepoint) throws Exception {
    JobGraph job = plan(script);
    job.setSavepointRestoreSettings(SavepointRestoreSettings.forPath(savepoint, false));
    long first = Counters.ROWS_OUT.get() + 1;
    long submitted = System.nanoTime();
    Future<JobResult> end = submit(job);
    await(job, end, first);
    long restored = System.nanoTime();
    Thread.sleep(RUN.toMillis());
    Round round =
        new Round(
            (restored - submitted) / 1e9,
            (Counters.ROWS_OUT.get() - first) * 1e9 / (System.nanoTime() - restored));
    flink.cancelJob(job.getJobID()).get();
    end.get();
    return round;
  }

  private Future<JobResult> submit(JobGraph job) throws Exception {
    flink.submitJob(job).get();
    return flink.requestJobResult(job.getJobID());
  }

  private static void await(JobGraph job, Future<JobResult> end, long rows) throws Exception {
    while (Counters.ROWS_OUT.get() < rows) {
      if (end.isDone()) {
        end.get().toJobExecutionResult(MigrationBenchmark.class.getClassLoader());
        throw new IllegalStateException(job.getName() + " has ended.");
      }
      Thread.sleep(5);
    }
  }

  private static JobGraph plan(String script) {
    StreamExecutionEnvironment flink =
        new StreamExecutionEnvironment(
            Configuration.fromMap(
                Map.of("parallelism.default", "1", "restart-strategy.type", "none")));
    return new SqlJob(flink, new Script(script), new OperatorConfig(Map.of()), PlanningContext.REAL)
        .graph()
        .getJobGraph();
  }
}
