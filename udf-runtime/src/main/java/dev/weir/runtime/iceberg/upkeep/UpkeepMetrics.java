package dev.weir.runtime.iceberg.upkeep;

import dev.weir.sql.JobSignals;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.MetricGroup;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.SnapshotSummary;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;

/** A table's gauges. Each appears when its value is first known, so none shows a made-up 0. */
final class UpkeepMetrics {
  private static final Duration STALLED_AFTER = Duration.ofHours(1);
  private static final long RESTING = Long.MAX_VALUE;

  private final MetricGroup group;
  private final LongSupplier clock;
  private final Map<String, AtomicLong> values = new ConcurrentHashMap<>();
  private final AtomicLong failures = new AtomicLong();
  private volatile long lastProgressMillis = RESTING;

  UpkeepMetrics(MetricGroup operator, String table, LongSupplier clock) {
    // Managed Flink sends only this group to CloudWatch.
    group = operator.addGroup("kinesisanalytics").addGroup(JobSignals.TABLE, table);
    this.clock = clock;
  }

  void showRounds() {
    set(JobSignals.LAST_UPKEEP, 0);
    group.gauge(JobSignals.UPKEEP_FAILURES, (Gauge<Long>) this::failuresInARow);
  }

  void observe(Table table, String branch) {
    TableMetadata metadata = ((HasTableOperations) table).operations().refresh();
    set(JobSignals.SNAPSHOTS, metadata.snapshots().size());
    SnapshotRef head = metadata.ref(branch);
    Map<String, String> summary =
        head == null ? null : metadata.snapshot(head.snapshotId()).summary();
    Map.of(
            JobSignals.DATA_FILES, SnapshotSummary.TOTAL_DATA_FILES_PROP,
            JobSignals.DELETE_FILES, SnapshotSummary.TOTAL_DELETE_FILES_PROP)
        .forEach(
            (gauge, total) -> {
              if (head == null) {
                set(gauge, 0);
              } else if (summary != null && summary.containsKey(total)) {
                set(gauge, Long.parseLong(summary.get(total)));
              }
            });
  }

  void progressed() {
    lastProgressMillis = clock.getAsLong();
  }

  void rests() {
    lastProgressMillis = RESTING;
  }

  void roundSucceeded() {
    failures.set(0);
    set(JobSignals.LAST_UPKEEP, clock.getAsLong());
  }

  void roundFailed() {
    failures.incrementAndGet();
  }

  /**
   * A round that hangs never ends badly. After an hour it counts as two failures, which is a trend.
   */
  private long failuresInARow() {
    long since = lastProgressMillis;
    long stalled = since == RESTING ? 0 : Math.max(0, clock.getAsLong() - since);
    return failures.get() + 2 * (stalled / STALLED_AFTER.toMillis());
  }

  private void set(String gauge, long value) {
    values
        .computeIfAbsent(
            gauge,
            name -> {
              AtomicLong shown = new AtomicLong(value);
              group.gauge(name, (Gauge<Long>) shown::get);
              return shown;
            })
        .set(value);
  }
}
