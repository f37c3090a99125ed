package dev.weir.benchmark.writes;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.table.data.GenericMapData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.MapData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;

/** The rows of one measurement. A row's click id is the time at which it was due. */
final class Load {
  /** Skewed keys follow Zipf's law over 10,000 items: the hottest gets about 7% of the rows. */
  enum Keys {
    UNIQUE,
    SKEWED
  }

  /** The load of the job that runs in this JVM. */
  static final AtomicReference<Load> CURRENT = new AtomicReference<>(new Load(Keys.UNIQUE, 0));

  private static final ScheduledExecutorService TIMER =
      Executors.newSingleThreadScheduledExecutor();
  private static final MapData UTM =
      new GenericMapData(
          Map.of(
              text("utm_source"),
              text("google"),
              text("utm_medium"),
              text("cpc"),
              text("utm_campaign"),
              text("spring-sale")));

  private final Keys keys;
  private final long intervalNanos;
  private final SplittableRandom random = new SplittableRandom(0);
  private final AtomicLong rows = new AtomicLong();
  private final Delays arrivals = new Delays();
  private long start;

  /** A rate of 0 is as fast as the job takes them. */
  Load(Keys keys, int rowsPerSecond) {
    this.keys = keys;
    intervalNanos = rowsPerSecond == 0 ? 0 : 1_000_000_000L / rowsPerSecond;
  }

  static Load current() {
    return requireNonNull(CURRENT.get());
  }

  long rows() {
    return rows.get();
  }

  Delays arrivals() {
    return arrivals;
  }

  /** Completes when the next row is due. */
  CompletionStage<Void> nextIsDue() {
    CompletableFuture<Void> due = new CompletableFuture<>();
    long wait = intervalNanos == 0 ? 0 : dueTime() - System.nanoTime();
    if (wait <= 0) {
      due.complete(null);
    } else {
      TIMER.schedule(() -> due.complete(null), wait, TimeUnit.NANOSECONDS);
    }
    return due;
  }

  // By the schedule, not by when the job asks: a job that holds the source back is charged for it.
  private long dueTime() {
    if (rows.get() == 0 || intervalNanos == 0) {
      start = System.nanoTime();
    }
    return start + rows.get() * intervalNanos;
  }

  RowData next() {
    long due = dueTime();
    long index = rows.getAndIncrement();
    long key = keys == Keys.UNIQUE ? index : (long) Math.pow(10_000, random.nextDouble());
    return GenericRowData.of(
        text("fingerprint-" + key),
        1_772_356_490_000L + key,
        text("user-" + index % 1000),
        text(Long.toString(due)),
        UTM);
  }

  private static StringData text(String value) {
    return StringData.fromString(value);
  }
}
