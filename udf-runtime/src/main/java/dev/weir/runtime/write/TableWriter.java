package dev.weir.runtime.write;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.dynamodb.Backoff;
import dev.weir.runtime.dynamodb.DdbOperator;
import dev.weir.runtime.dynamodb.ErrorClassifier;
import dev.weir.runtime.operator.ItemShape;
import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.SettingException;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.ServiceLoader;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.flink.metrics.MetricGroup;
import org.slf4j.LoggerFactory;

/**
 * Writes to one table through an {@link Operator}. A failure gets a bounded number of attempts.
 * Throttling uses up none of them.
 */
public final class TableWriter implements AutoCloseable {
  private final Operator operator;
  private final String table;
  private final boolean strict;
  private final int maxAttempts;
  private final int maxBatchSize;
  private final int maxInFlight;
  private final FlowControl flow;
  private final AtomicInteger inFlight = new AtomicInteger();
  private final WriteMetrics metrics;
  private final RateLimitedLog warnings;

  /** Opens the operator, and closes it again if that fails. */
  public TableWriter(Operator operator, OperatorConfig config, MetricGroup metricGroup) {
    this(operator, config, metricGroup, new FlowControl(System::nanoTime, new Random()));
  }

  public TableWriter(
      Operator operator, OperatorConfig config, MetricGroup metricGroup, FlowControl flow) {
    this.operator = operator;
    this.flow = flow;
    table = config.tableName();
    strict = config.isStrict();
    maxAttempts = config.maxAttempts();
    try {
      operator.open(config);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    maxBatchSize = config.isBlocking() ? 1 : operator.maxBatchSize();
    maxInFlight = config.isBlocking() || !operator.isThreadSafe() ? 1 : config.maxInFlight();
    metrics = new WriteMetrics(metricGroup, table, inFlight::get, flow);
    warnings = new RateLimitedLog(table, System::nanoTime);
  }

  /** Opens the operator that {@code ddb.operator} names, for the given table. */
  public static TableWriter open(OperatorConfig config, String table, MetricGroup metricGroup) {
    String type = config.get(OperatorConfig.OPERATOR).orElse(DdbOperator.TYPE);
    List<String> found = new ArrayList<>();
    for (Operator operator : ServiceLoader.load(Operator.class)) {
      if (operator.getType().equals(type)) {
        return new TableWriter(operator, config.with(OperatorConfig.TABLE, table), metricGroup);
      }
      found.add(operator.getType());
    }
    throw new SettingException(
        OperatorConfig.OPERATOR
            + " is "
            + type
            + ", but the operators on the class path are "
            + found
            + ".");
  }

  public int maxBatchSize() {
    return maxBatchSize;
  }

  public int maxInFlight() {
    return maxInFlight;
  }

  public FlowControl flow() {
    return flow;
  }

  public List<String> keysOf(ItemShape shape) {
    return operator.keysOf(shape);
  }

  /** The outcome of a write that need not be tried. A NULL key is absent from the write's keys. */
  public Optional<Outcome> refusal(Write write, List<String> keyNames) {
    if (write.keys().size() < keyNames.size()) {
      return keyNames.stream()
          .filter(name -> !write.keys().containsKey(name))
          .findFirst()
          .map(name -> Outcome.unwritable("the key " + name + " is NULL"));
    }
    return operator.whyUnwritable(write).map(Outcome::unwritable);
  }

  /** Blocks until the write has a final outcome or has run out of attempts. */
  public Outcome write(Write write) throws InterruptedException {
    for (int throttles = 1; ; throttles++) {
      for (long wait = flow.tryAcquire(1); wait > 0; wait = flow.tryAcquire(1)) {
        TimeUnit.NANOSECONDS.sleep(wait);
      }
      Outcome outcome = send(List.of(write)).get(0);
      if (outcome.kind() != Outcome.Kind.THROTTLED) {
        return outcome;
      }
      TimeUnit.NANOSECONDS.sleep(flow.backoffNanos(throttles));
    }
  }

  /**
   * Blocks until each write has a final outcome, has run out of attempts, or is throttled. The
   * caller must send a throttled one again, when {@link #flow} lets it. Thread-safe.
   */
  public List<Outcome> send(List<Write> writes) throws InterruptedException {
    Outcome[] outcomes = new Outcome[writes.size()];
    int[] open = IntStream.range(0, writes.size()).toArray();
    List<Write> batch = writes;
    int attemptsWithoutProgress = 0;
    while (true) {
      List<Outcome> attempt = attempt(batch);
      int left = 0;
      for (int i = 0; i < batch.size(); i++) {
        outcomes[open[i]] = attempt.get(i);
        if (attempt.get(i).kind() == Outcome.Kind.FAILED) {
          open[left++] = open[i];
        }
      }
      // A table that takes part of each batch is slow, not broken.
      attemptsWithoutProgress = left < batch.size() ? 0 : attemptsWithoutProgress + 1;
      if (left == 0) {
        return Arrays.asList(outcomes);
      }
      if (attemptsWithoutProgress >= maxAttempts) {
        flow.gaveUp();
        return Arrays.asList(outcomes);
      }
      batch = Arrays.stream(open, 0, left).mapToObj(writes::get).collect(toList());
      metrics.retried(left);
      Backoff.pause(attemptsWithoutProgress);
    }
  }

  private List<Outcome> attempt(List<Write> batch) throws InterruptedException {
    long start = System.nanoTime();
    List<Outcome> outcomes = execute(batch);
    // The job is being cancelled, and a request that this broke off must not count as an attempt.
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    int taken = 0;
    int throttled = 0;
    for (int i = 0; i < batch.size(); i++) {
      Outcome outcome = outcomes.get(i);
      if (outcome.isFinal()) {
        taken++;
      } else if (outcome.kind() == Outcome.Kind.THROTTLED && throttled++ == 0) {
        warnings.throttled(batch.get(i), outcome);
      }
    }
    metrics.throttled(throttled);
    flow.answered(taken, throttled, System.nanoTime() - start);
    return outcomes;
  }

  private List<Outcome> execute(List<Write> batch) {
    inFlight.incrementAndGet();
    try {
      List<Outcome> outcomes = List.copyOf(operator.executeBatch(batch));
      if (outcomes.size() != batch.size()) {
        throw new StoreException(
            operator.getType()
                + " gave "
                + outcomes.size()
                + " outcomes for "
                + batch.size()
                + " writes.");
      }
      return outcomes;
    } catch (StoreException e) {
      throw e;
    } catch (RuntimeException e) {
      // An operator that is built on the AWS SDK lets its throttling through as an exception.
      return Collections.nCopies(
          batch.size(),
          ErrorClassifier.isThrottling(e)
              ? Outcome.throttled(e.toString())
              : Outcome.failed(e.toString()));
    } finally {
      inFlight.decrementAndGet();
    }
  }

  /** Counts a write's last outcome and applies {@code ddb.write.on-error}. Not thread-safe. */
  public void settle(Write write, Outcome outcome) {
    if (outcome.kind() == Outcome.Kind.THROTTLED) {
      throw new IllegalArgumentException("A throttled write must be sent again: " + write);
    }
    metrics.settled(outcome);
    if (strict && !outcome.isFinal()) {
      throw new StoreException(
          String.format(
              "Cannot write %s to the table %s after %d attempts: %s",
              write, table, maxAttempts, outcome.cause()));
    }
    if (outcome.kind() != Outcome.Kind.WRITTEN) {
      warnings.report(write, outcome);
    }
  }

  /** Whether the SQL function returns NULL, not the key, after this outcome. */
  public boolean returnsNull(Outcome outcome) {
    return strict && outcome.kind() == Outcome.Kind.UNWRITABLE;
  }

  @Override
  public void close() {
    try {
      operator.close();
    } catch (Exception e) {
      LoggerFactory.getLogger(TableWriter.class).warn("Cannot close the operator of {}", table, e);
    }
  }
}
