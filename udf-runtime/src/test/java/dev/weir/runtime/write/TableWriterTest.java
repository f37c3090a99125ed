package dev.weir.runtime.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.dynamodb.Faults;
import java.io.StringWriter;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.Metric;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.apache.logging.log4j.core.layout.PatternLayout;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.awscore.exception.AwsServiceException;

class TableWriterTest {
  private static final class Recording extends UnregisteredMetricsGroup {
    private final String path;
    private final Map<String, Metric> metrics;

    Recording(String path, Map<String, Metric> metrics) {
      this.path = path;
      this.metrics = metrics;
    }

    @Override
    public MetricGroup addGroup(String name) {
      return new Recording(path + "." + name, metrics);
    }

    @Override
    public MetricGroup addGroup(String key, String value) {
      return addGroup(key).addGroup(value);
    }

    @Override
    public Counter counter(String name) {
      return counter(name, super.counter(name));
    }

    @Override
    public <C extends Counter> C counter(String name, C counter) {
      metrics.put(path + "." + name, counter);
      return counter;
    }

    @Override
    public <T, G extends Gauge<T>> G gauge(String name, G gauge) {
      metrics.put(path + "." + name, gauge);
      return gauge;
    }
  }

  private static Write click(String fingerprint) {
    Map<String, Object> keys = new LinkedHashMap<>();
    keys.put("fingerprint", fingerprint);
    keys.put("click_time", 1L);
    return new Write(keys, Map.of("user_id", "private"));
  }

  @Test
  void metricsCountEachOutcomeWhereCloudWatchLooks() throws Exception {
    Map<String, Metric> metrics = new HashMap<>();
    Stage stage = new Stage().set("ddb.write.max-attempts", "3");
    try (TableWriter writer =
        TableWriter.open(stage.config(), stage.table(), new Recording("op", metrics))) {
      writer.settle(click("a"), writer.write(click("a")));
      writer.settle(click(""), writer.write(click("")));
      stage.front().inject(new Faults(Duration.ZERO, 1, 0, 0, 0));
      writer.send(List.of(click("b")));
      stage.front().inject(Faults.OUTAGE);
      writer.settle(click("b"), writer.write(click("b")));
    }

    Function<String, Metric> metric =
        name -> metrics.get("op.kinesisanalytics.table." + stage.table() + ".ddb" + name);
    assertThat(
            Stream.of("Written", "Unwritable", "Failed", "Retried", "Throttled")
                .map(name -> ((Counter) metric.apply(name)).getCount()))
        .containsExactly(1L, 1L, 1L, 3L, 1L);
    assertThat((Double) ((Gauge<?>) metric.apply("RateLimit")).getValue()).isBetween(1.0, 100.0);
    assertThat(((Gauge<?>) metric.apply("InFlight")).getValue()).isEqualTo(0);
    assertThat((Double) ((Gauge<?>) metric.apply("LatencyMillis")).getValue()).isPositive();
  }

  @Test
  void warningsNameTheKeyAndTheCauseAndAreRateLimited() {
    StringWriter log = new StringWriter();
    WriterAppender appender =
        WriterAppender.newBuilder()
            .setName("test")
            .setTarget(log)
            .setLayout(PatternLayout.newBuilder().withPattern("%p %m%n").build())
            .build();
    var logger = (org.apache.logging.log4j.core.Logger) LogManager.getLogger(RateLimitedLog.class);
    appender.start();
    logger.addAppender(appender);
    AtomicLong clock = new AtomicLong();
    RateLimitedLog warnings = new RateLimitedLog("clicks", clock::get);

    IntStream.range(0, 100).forEach(i -> warnings.report(click("a\nb"), Outcome.failed("down")));
    clock.set(TimeUnit.MINUTES.toNanos(1));
    warnings.report(click("c"), Outcome.failed("down"));
    logger.removeAppender(appender);

    assertThat(log.toString().lines())
        .hasSize(21)
        .startsWith("WARN Did not write {fingerprint=a?b, click_time=1} to the table clicks: down")
        .endsWith(
            "WARN Did not write {fingerprint=c, click_time=1} to the table clicks: down (and 80 earlier ones that were not logged)");
  }

  /** Each call takes the next of its errors, and succeeds when none is left. */
  private static Outcome writeThrough(RuntimeException... errors) throws InterruptedException {
    Iterator<RuntimeException> next = List.of(errors).iterator();
    Operator operator =
        new Operator() {
          private static final long serialVersionUID = 1L;

          @Override
          public void open(OperatorConfig config) {}

          @Override
          public boolean execute(Map<String, Object> keys, Map<String, Object> values) {
            if (next.hasNext()) {
              throw next.next();
            }
            return true;
          }

          @Override
          public String getType() {
            return "own";
          }
        };
    OperatorConfig config =
        new OperatorConfig(Map.of(OperatorConfig.TABLE, "t", OperatorConfig.MAX_ATTEMPTS, "2"));
    try (TableWriter writer = new TableWriter(operator, config, new UnregisteredMetricsGroup())) {
      return writer.write(click("a"));
    }
  }

  @Test
  void anOperatorsOwnSdkMayThrottleItAndOnlyFailuresInARowCount() throws Exception {
    RuntimeException down = new IllegalStateException("down");
    RuntimeException busy =
        new CompletionException(AwsServiceException.builder().statusCode(429).build());

    assertThat(writeThrough(down, busy, busy, down, busy, down)).isSameAs(Outcome.WRITTEN);
    assertThat(writeThrough(busy, down, down).kind()).isEqualTo(Outcome.Kind.FAILED);
  }
}
