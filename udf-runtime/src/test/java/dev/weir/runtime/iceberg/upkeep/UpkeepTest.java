package dev.weir.runtime.iceberg.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.weir.sql.JobSignals;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.TableLoader;
import org.junit.jupiter.api.Test;

class UpkeepTest {
  private static final Map<String, String> COMPACTION =
      Map.of(UpkeepSettings.COMPACTION, "true", UpkeepSettings.INTERVAL, "1 s");

  private final TestTable lake = new TestTable(TestTable.BY_DAY);
  private final Map<String, Gauge<?>> gauges = new ConcurrentHashMap<>();
  private final ReentrantLock commitLock = new ReentrantLock();
  private volatile boolean catalogIsDown;
  private volatile boolean catalogIsOpen;
  private final AtomicLong loads = new AtomicLong();
  private volatile long expiredLoads;

  private final class Recording extends UnregisteredMetricsGroup {
    private final String path;

    Recording(String path) {
      this.path = path;
    }

    @Override
    public MetricGroup addGroup(String name) {
      return new Recording(path + name + ".");
    }

    @Override
    public MetricGroup addGroup(String key, String value) {
      return addGroup(key).addGroup(value);
    }

    @Override
    public <T, G extends Gauge<T>> G gauge(String name, G gauge) {
      gauges.put(path + name, gauge);
      return gauge;
    }
  }

  private final class Loader implements TableLoader {
    private static final long serialVersionUID = 1L;

    @Override
    public void open() {
      catalogIsOpen = true;
    }

    @Override
    public boolean isOpen() {
      return catalogIsOpen;
    }

    @Override
    public Table loadTable() {
      if (catalogIsDown) {
        throw new OutOfMemoryError("Java heap space");
      }
      long load = loads.incrementAndGet();
      return lake.open(
          commit -> {
            if (load <= expiredLoads) {
              throw new IllegalStateException("The token has expired.");
            }
            commit.run();
          });
    }

    @Override
    public TableLoader clone() {
      return this;
    }

    @Override
    public void close() {
      catalogIsOpen = false;
    }
  }

  private Upkeep start(Map<String, String> options) {
    return Upkeep.start(
        UpkeepSettings.of(options),
        new Loader(),
        "events",
        "main",
        new Recording(""),
        commitLock,
        () -> 0);
  }

  private long gauge(String name) {
    Gauge<?> gauge = gauges.get("kinesisanalytics.table.events." + name);
    return gauge == null ? -1 : (Long) gauge.getValue();
  }

  private static void eventually(Callable<Boolean> condition) {
    await().atMost(Duration.ofMinutes(1)).until(condition);
  }

  private void upsertTenTimes() {
    IntStream.range(0, 10).forEach(n -> lake.upsert(lake.row(1, "mon", "v" + n)));
  }

  @Test
  void withEveryTaskOffItOnlyCountsTheFiles() {
    lake.upsert(lake.row(1, "mon", "a"));
    lake.append(lake.row(2, "mon", "b"));
    lake.append(lake.row(3, "mon", "c"));

    try (Upkeep upkeep = start(Map.of())) {
      eventually(() -> gauge(JobSignals.DATA_FILES) == 3 && gauge(JobSignals.DELETE_FILES) == 1);
    }

    assertThat(gauge(JobSignals.SNAPSHOTS)).isEqualTo(3);
    assertThat(gauges).hasSize(3);
  }

  @Test
  void evenAnErrorIsOnlyCountedAndTheNextGoodRoundClearsTheCount() {
    upsertTenTimes();
    catalogIsDown = true;
    try (Upkeep upkeep = start(COMPACTION)) {
      eventually(() -> gauge(JobSignals.UPKEEP_FAILURES) >= 2);
      assertThat(gauge(JobSignals.LAST_UPKEEP)).isZero();
      assertThat(gauge(JobSignals.DATA_FILES)).as("unknown, and not 0").isEqualTo(-1);

      catalogIsDown = false;

      eventually(() -> gauge(JobSignals.LAST_UPKEEP) > 0 && gauge(JobSignals.DATA_FILES) == 1);
      assertThat(gauge(JobSignals.UPKEEP_FAILURES)).isZero();
    }
    assertThat(lake.values()).containsExactly("v9");
  }

  @Test
  void closeEndsARoundThatWaitsForTheCommitterAndLeavesNothing() {
    upsertTenTimes();
    Set<String> before = lake.store.locations();
    commitLock.lock();

    try (Upkeep upkeep = start(COMPACTION)) {
      eventually(commitLock::hasQueuedThreads);
    }

    eventually(() -> !catalogIsOpen);
    assertThat(lake.store.locations()).isEqualTo(before);
    assertThat(gauge(JobSignals.UPKEEP_FAILURES)).isZero();
  }

  @Test
  void roundWithoutProgressForAnHourCountsAsFailing() {
    AtomicLong now = new AtomicLong();
    UpkeepMetrics metrics = new UpkeepMetrics(new Recording(""), "events", now::get);
    metrics.showRounds();
    metrics.progressed();

    now.set(Duration.ofMinutes(59).toMillis());
    assertThat(gauge(JobSignals.UPKEEP_FAILURES)).isZero();
    now.set(Duration.ofMinutes(60).toMillis());
    assertThat(gauge(JobSignals.UPKEEP_FAILURES)).isEqualTo(2);
    metrics.rests();
    assertThat(gauge(JobSignals.UPKEEP_FAILURES)).isZero();
  }

  @Test
  void tableIsLoadedAgainAfterAFailedRound() {
    upsertTenTimes();
    expiredLoads = 1;

    try (Upkeep upkeep = start(COMPACTION)) {
      eventually(() -> gauge(JobSignals.LAST_UPKEEP) > 0 || gauge(JobSignals.UPKEEP_FAILURES) > 1);
    }

    assertThat(lake.deleteFiles()).isZero();
    assertThat(loads).hasValue(2);
  }
}
