package dev.weir.runtime.iceberg.upkeep;

import dev.weir.runtime.secret.RedactingTask;
import dev.weir.runtime.secret.Redactor;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.Lock;
import java.util.function.LongSupplier;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.util.ExceptionUtils;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.TableLoader;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The upkeep of one table, on a thread beside its committer. It has no Flink state, holds up no
 * checkpoint, and lets no failure reach the task.
 */
public final class Upkeep implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Upkeep.class);
  private static final long FIRST_LOOK_MILLIS = 2_000;
  private static final long LOOK_EVERY_MILLIS = 60_000;
  private static final long CLOSE_MILLIS = 1_000;

  private final UpkeepSettings settings;
  private final TableLoader loader;
  private final String tableName;
  private final String branch;
  private final UpkeepMetrics metrics;
  private final Lock commitLock;
  private final LongSupplier settledMillis;
  private final Redactor redactor = RedactingTask.currentRedactor();
  private final Thread thread = new Thread(this::work);
  private volatile boolean closed;
  private @Nullable Table table;
  private @Nullable String tableUuid;
  private boolean mayBeStale;
  private @Nullable UpkeepRounds rounds;

  private Upkeep(
      UpkeepSettings settings,
      TableLoader loader,
      String tableName,
      String branch,
      MetricGroup metrics,
      Lock commitLock,
      LongSupplier settledMillis) {
    this.settings = settings;
    this.loader = loader;
    this.tableName = tableName;
    this.branch = branch;
    this.metrics = new UpkeepMetrics(metrics, tableName, System::currentTimeMillis);
    this.commitLock = commitLock;
    this.settledMillis = settledMillis;
  }

  /**
   * Call it on the task's thread. With every task off, it only keeps the gauges of the table's
   * files.
   *
   * @param loader one that nobody else uses, not yet open
   * @param metrics the operator's own group
   * @param commitLock held around upkeep's commits, so that fast checkpoints cannot starve them
   * @param settledMillis a time before which every file that this job's writers created is
   *     committed or listed in a temporary manifest, or 0 while that is unknown
   */
  public static Upkeep start(
      UpkeepSettings settings,
      TableLoader loader,
      String tableName,
      String branch,
      MetricGroup metrics,
      Lock commitLock,
      LongSupplier settledMillis) {
    Upkeep upkeep =
        new Upkeep(settings, loader, tableName, branch, metrics, commitLock, settledMillis);
    if (upkeep.hasTasks()) {
      upkeep.metrics.showRounds();
    }
    upkeep.thread.setName("Upkeep of " + tableName);
    upkeep.thread.setDaemon(true);
    upkeep.thread.start();
    return upkeep;
  }

  /** Waits a second at most, for the thread to delete the files of an unfinished compaction. */
  @Override
  public void close() {
    closed = true;
    thread.interrupt();
    try {
      thread.join(CLOSE_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean hasTasks() {
    return !Task.askedFor(settings).isEmpty();
  }

  private void work() {
    // The first round comes soon, or a job that restarts more often than the interval gets none.
    long interval = settings.interval().toMillis();
    long roundAt = hasTasks() ? now() + Math.min(interval, LOOK_EVERY_MILLIS / 2) : Long.MAX_VALUE;
    long pause = FIRST_LOOK_MILLIS;
    while (!closed) {
      if (now() >= roundAt) {
        round();
        roundAt = now() + interval;
      }
      look();
      try {
        Thread.sleep(Math.max(0, Math.min(pause, roundAt - now())));
      } catch (InterruptedException e) {
        LOG.debug("The upkeep of {} was interrupted.", tableName);
      }
      pause = Math.min(2 * pause, LOOK_EVERY_MILLIS);
    }
    try {
      loader.close();
    } catch (Throwable e) {
      LOG.debug("Cannot close the catalog of {}: {}", tableName, describe(e));
    }
  }

  private void round() {
    try {
      progress();
      if (rounds == null) {
        rounds =
            new UpkeepRounds(
                settings,
                table(),
                branch,
                commitLock,
                settledMillis,
                System::currentTimeMillis,
                this::progress);
      }
      rounds.use(table());
      Map<Task, RuntimeException> failures = rounds.next();
      mayBeStale = !failures.isEmpty();
      failures.forEach((task, failure) -> warn(task.toString(), failure));
      if (failures.isEmpty()) {
        metrics.roundSucceeded();
      } else {
        metrics.roundFailed();
      }
    } catch (Throwable e) {
      mayBeStale = true;
      // Errors too: one that left the thread would end upkeep unseen, or the task manager.
      if (!closed) {
        metrics.roundFailed();
        warn("upkeep", e);
      }
    } finally {
      metrics.rests();
    }
  }

  private void look() {
    try {
      progress();
      metrics.observe(table(), branch);
    } catch (Throwable e) {
      mayBeStale = true;
      if (!closed) {
        LOG.info("Cannot count the files of {}: {}", tableName, describe(e));
      }
    } finally {
      metrics.rests();
    }
  }

  /**
   * Loads it again after a failure, since credentials that came with the table may have expired.
   */
  private Table table() {
    if (table == null || mayBeStale) {
      if (!loader.isOpen()) {
        loader.open();
      }
      Table loaded = loader.loadTable();
      String uuid = ((HasTableOperations) loaded).operations().current().uuid();
      if (tableUuid != null && !tableUuid.equals(uuid)) {
        throw new IllegalStateException(
            tableName + " has been replaced by another table of that name. Restart the job.");
      }
      table = loaded;
      tableUuid = uuid;
      mayBeStale = false;
    }
    return table;
  }

  /** A library may swallow the interrupt, so each small step also looks here. */
  private void progress() {
    if (closed) {
      throw new CancellationException("The upkeep of " + tableName + " has been stopped.");
    }
    metrics.progressed();
  }

  private void warn(String task, Throwable failure) {
    LOG.warn(
        "The {} of {} failed, and is tried again in the next round. Rows are still written. {}",
        task,
        tableName,
        describe(failure));
  }

  /** A catalog's error may quote its options. */
  private String describe(Throwable failure) {
    return redactor.redact(ExceptionUtils.stringifyException(failure));
  }

  private static long now() {
    return System.currentTimeMillis();
  }
}
