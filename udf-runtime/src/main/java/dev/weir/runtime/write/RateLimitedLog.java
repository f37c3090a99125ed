package dev.weir.runtime.write;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs throttling and lost writes, but only so often. The metrics count them all. */
final class RateLimitedLog {
  private static final Logger LOG = LoggerFactory.getLogger(RateLimitedLog.class);
  private static final int MAX_PER_WINDOW = 20;
  private static final long WINDOW_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final String table;
  private final LongSupplier clock;
  private long windowStart;
  private int logged;
  private long skipped;
  private long throttlingLogged;

  RateLimitedLog(String table, LongSupplier clock) {
    this.table = table;
    this.clock = clock;
    windowStart = clock.getAsLong();
    throttlingLogged = windowStart - WINDOW_NANOS;
  }

  /** Unlike {@link #report}, any thread may call it. */
  synchronized void throttled(Write write, Outcome outcome) {
    long now = clock.getAsLong();
    if (now - throttlingLogged >= WINDOW_NANOS) {
      throttlingLogged = now;
      LOG.warn("The table {} throttles, so {} and others wait: {}", table, write, outcome.cause());
    }
  }

  void report(Write write, Outcome outcome) {
    long now = clock.getAsLong();
    if (now - windowStart >= WINDOW_NANOS) {
      windowStart = now;
      logged = 0;
    }
    if (logged == MAX_PER_WINDOW) {
      skipped++;
      return;
    }
    logged++;
    String others = skipped == 0 ? "" : " (and " + skipped + " earlier ones that were not logged)";
    skipped = 0;
    LOG.warn("Did not write {} to the table {}: {}{}", write, table, outcome.cause(), others);
  }
}
