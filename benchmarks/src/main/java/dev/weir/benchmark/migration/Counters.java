package dev.weir.benchmark.migration;

import java.util.concurrent.atomic.AtomicLong;
import org.apache.flink.table.functions.ScalarFunction;

/** Two SQL functions by which the benchmark feeds and watches a job in its own JVM. */
public final class Counters {
  static final int KEYS = 1_000_000;
  static final AtomicLong ROWS_OUT = new AtomicLong();

  private static final AtomicLong ROWS_IN = new AtomicLong();

  private Counters() {}

  /** Gives each key in turn, in an order that is not that of the stored keys. */
  public static final class NextKey extends ScalarFunction {
    private static final long serialVersionUID = 1L;
    private static final long PRIME = 7919;

    public String eval() {
      return "user-" + ROWS_IN.getAndIncrement() * PRIME % KEYS;
    }

    @Override
    public boolean isDeterministic() {
      return false;
    }
  }

  /** Counts the rows that the aggregation has given. */
  public static final class Counted extends ScalarFunction {
    private static final long serialVersionUID = 1L;

    public Long eval(Long value) {
      ROWS_OUT.incrementAndGet();
      return value;
    }

    @Override
    public boolean isDeterministic() {
      return false;
    }
  }
}
