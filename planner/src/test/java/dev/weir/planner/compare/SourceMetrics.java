package dev.weir.planner.compare;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.flink.api.common.JobID;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.Metric;
import org.apache.flink.metrics.MetricConfig;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.reporter.MetricReporter;
import org.apache.flink.metrics.reporter.MetricReporterFactory;

/**
 * Tells how far a job's Kafka sources have got. The offsets that they commit lag by ten seconds.
 */
public final class SourceMetrics implements MetricReporterFactory, MetricReporter {
  private record Named(String name, Map<String, String> scope) {}

  private static final Map<Metric, Named> METRICS = new ConcurrentHashMap<>();

  /** Whether each topic is fetched up to the offset, and all that was fetched is emitted. */
  static boolean haveEmitted(JobID job, List<String> topics, long lastOffset) {
    List<String> fetched = new ArrayList<>();
    long unsent = 0;
    for (Map.Entry<Metric, Named> metric : METRICS.entrySet()) {
      Named named = metric.getValue();
      if (named.scope().get("<job_id>").equals(job.toString())) {
        long value =
            metric.getKey() instanceof Counter counter
                ? counter.getCount()
                : ((Number) ((Gauge<?>) metric.getKey()).getValue()).longValue();
        switch (named.name()) {
          case "currentOffset" -> {
            String topic = named.scope().get("<topic>");
            if (topics.contains(topic)) {
              fetched.add(value == lastOffset ? topic : "");
            }
          }
          case "numRecordsIn" -> unsent -= value;
          default -> unsent += value;
        }
      }
    }
    return unsent == 0
        && !fetched.contains("")
        && fetched.size() >= topics.size()
        && fetched.containsAll(topics);
  }

  @Override
  public void notifyOfAddedMetric(Metric metric, String name, MetricGroup group) {
    if (name.matches("currentOffset|numRecordsIn|records-consumed-total")
        && group.getAllVariables().getOrDefault("<operator_name>", "").startsWith("Source: ")) {
      METRICS.put(metric, new Named(name, group.getAllVariables()));
    }
  }

  @Override
  public void notifyOfRemovedMetric(Metric metric, String name, MetricGroup group) {
    METRICS.remove(metric);
  }

  @Override
  public MetricReporter createMetricReporter(Properties properties) {
    return this;
  }

  @Override
  public void open(MetricConfig config) {}

  @Override
  public void close() {}
}
