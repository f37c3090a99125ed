package dev.weir.runtime.write;

/** Halves the requests in flight on throttling, and adds one for each round without it. */
final class InFlightLimit {
  private final int ceiling;
  private double limit;
  private int inFlight;
  private long epoch;

  InFlightLimit(int ceiling) {
    this.ceiling = ceiling;
    this.limit = ceiling;
  }

  /** Waits for room, and returns a value for {@link #releaseThrottled}. */
  synchronized long acquire() throws InterruptedException {
    while (inFlight >= (int) limit) {
      wait();
    }
    inFlight++;
    return epoch;
  }

  synchronized void release() {
    inFlight--;
    limit = Math.min(ceiling, limit + 1 / limit);
    notifyAll();
  }

  synchronized void releaseThrottled(long acquiredIn) {
    inFlight--;
    // Requests sent before the last cut report the overload that it already answered.
    if (acquiredIn == epoch) {
      epoch++;
      limit = Math.max(1, limit / 2);
    }
    notifyAll();
  }

  synchronized int inFlight() {
    return inFlight;
  }
}
