package dev.weir.runtime.iceberg.upkeep;

import java.util.concurrent.locks.Lock;
import java.util.function.LongSupplier;
import org.apache.flink.metrics.MetricGroup;
import org.apache.iceberg.flink.TableLoader;

/** The upkeep of one table, beside its committer. */
public final class Upkeep implements AutoCloseable {
  private Upkeep() {}

  /**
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
    return new Upkeep();
  }

  @Override
  public void close() {}
}
