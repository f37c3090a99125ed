package dev.weir.runtime.write;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.dynamodb.Backoff;
import dev.weir.runtime.dynamodb.DdbOperator;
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
import java.util.ServiceLoader;
import java.util.stream.IntStream;
import org.apache.flink.metrics.MetricGroup;
import org.slf4j.LoggerFactory;

/** Writes to one table through an {@link Operator}, with bounded retries. */
public final class TableWriter implements AutoCloseable {
  private final Operator operator;
  private final String table;
  private final boolean strict;
  private final int maxAttempts;
  private final int maxBatchSize;
  private final int maxInFlight;
  private final InFlightLimit limit;
  private final WriteMetrics metrics;
  private final Warnings warnings;

  /** Opens the operator, and closes it again if that fails. */
  public TableWriter(Operator operator, OperatorConfig config, MetricGroup metricGroup) {
    this.operator = operator;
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
    limit = new InFlightLimit(maxInFlight);
    metrics = new WriteMetrics(metricGroup, table, limit::inFlight);
    warnings = new Warnings(table, System::nanoTime);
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

  /** Blocks until each write has a final outcome or has run out of attempts. Thread-safe. */
  public List<Outcome> write(List<Write> writes) throws InterruptedException {
    Outcome[] outcomes = new Outcome[writes.size()];
    int[] open = IntStream.range(0, writes.size()).toArray();
    List<Write> batch = writes;
    int fruitless = 0;
    while (true) {
      List<Outcome> attempt = attempt(batch);
      int left = 0;
      for (int i = 0; i < batch.size(); i++) {
        outcomes[open[i]] = attempt.get(i);
        if (!attempt.get(i).isFinal()) {
          open[left++] = open[i];
        }
      }
      // A table that takes part of each batch is slow, not broken.
      fruitless = left < batch.size() ? 0 : fruitless + 1;
      if (left == 0 || fruitless >= maxAttempts) {
        return Arrays.asList(outcomes);
      }
      batch = Arrays.stream(open, 0, left).mapToObj(writes::get).collect(toList());
      metrics.retried(left);
      Backoff.pause(fruitless);
    }
  }

  private List<Outcome> attempt(List<Write> batch) throws InterruptedException {
    long epoch = limit.acquire();
    long start = System.nanoTime();
    int throttled = 0;
    try {
      List<Outcome> outcomes = operator.executeBatch(batch);
      if (outcomes.size() != batch.size()) {
        throw new StoreException(
            operator.getType()
                + " gave "
                + outcomes.size()
                + " outcomes for "
                + batch.size()
                + " writes.");
      }
      for (Outcome outcome : outcomes) {
        throttled += outcome.kind() == Outcome.Kind.THROTTLED ? 1 : 0;
      }
      return outcomes;
    } catch (StoreException e) {
      throw e;
    } catch (RuntimeException e) {
      return Collections.nCopies(batch.size(), Outcome.failed(e.toString()));
    } finally {
      metrics.attempted(System.nanoTime() - start, throttled);
      if (throttled > 0) {
        limit.releaseThrottled(epoch);
      } else {
        limit.release();
      }
    }
  }

  /** Counts a write's last outcome and applies {@code ddb.write.on-error}. Not thread-safe. */
  public void settle(Write write, Outcome outcome) {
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
