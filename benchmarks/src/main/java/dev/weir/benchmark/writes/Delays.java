package dev.weir.benchmark.writes;

import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;

/** Counts arrivals, and how long after its due time each came. The clock is the machine's. */
final class Delays {
  record Summary(long count, double p50Millis, double p99Millis) {}

  private final Recorder micros = new Recorder(3);

  void arrived(long dueNanos) {
    micros.recordValue(Math.max(0, (System.nanoTime() - dueNanos) / 1000));
  }

  /** What has arrived since the last call. */
  Summary take() {
    Histogram interval = micros.getIntervalHistogram();
    return new Summary(
        interval.getTotalCount(),
        interval.getValueAtPercentile(50) / 1e3,
        interval.getValueAtPercentile(99) / 1e3);
  }
}
