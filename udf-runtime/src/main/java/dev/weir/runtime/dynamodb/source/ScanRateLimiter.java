package dev.weir.runtime.dynamodb.source;

import java.time.Duration;

/** One subtask's share of the rate at which a table may be scanned. */
final class ScanRateLimiter {
  private final double itemsPerSecond;
  private long freeAt = System.nanoTime();

  /** Zero is no limit. */
  ScanRateLimiter(double itemsPerSecond) {
    this.itemsPerSecond = itemsPerSecond;
  }

  /** A page is at most a second's worth, so that a low rate does not come in bursts. */
  int pageSize(int wanted) {
    return itemsPerSecond == 0 ? wanted : (int) Math.min(wanted, Math.max(1, itemsPerSecond));
  }

  /** Books so many items, and returns the wait for their turn. */
  synchronized Duration book(int items) {
    long now = System.nanoTime();
    long wait = Math.max(0, freeAt - now);
    freeAt = now + wait + nanosOf(items);
    return Duration.ofNanos(wait);
  }

  /** For booked items that the page did not have. */
  synchronized void giveBack(int items) {
    freeAt -= nanosOf(items);
  }

  private long nanosOf(int items) {
    return itemsPerSecond == 0 ? 0 : (long) (items * 1e9 / itemsPerSecond);
  }
}
