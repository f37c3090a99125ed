package dev.weir.runtime.dynamodb.source;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.ThreadSafeSimpleCounter;

/** One table's metrics at one reader, in the only group that Managed Flink sends to CloudWatch. */
final class ReadMetrics {
  private final Counter scanned;
  private final Counter changes;
  private final Counter throttled;
  private final Map<String, Long> segments = new ConcurrentHashMap<>();
  private final Map<String, Long> shards = new ConcurrentHashMap<>();

  ReadMetrics(MetricGroup parent, String table) {
    MetricGroup group = parent.addGroup("kinesisanalytics").addGroup("table", table);
    scanned = group.counter("ddbScanned");
    changes = group.counter("ddbChanges");
    throttled = group.counter("ddbReadsThrottled", new ThreadSafeSimpleCounter());
    group.gauge("ddbSegmentsLeft", (Gauge<Integer>) segments::size);
    group.gauge("ddbShardsRead", (Gauge<Integer>) shards::size);
    group.gauge("ddbLagMillis", (Gauge<Long>) this::lag);
  }

  /** The split has been read up to this time, with so many more rows. */
  void moved(DynamoDbSplit split, long readUpTo, int rows) {
    (split.isSegment() ? scanned : changes).inc(rows);
    Map<String, Long> open = split.isSegment() ? segments : shards;
    if (split.isFinished()) {
      open.remove(split.name);
    } else {
      open.put(split.name, readUpTo);
    }
  }

  void throttled() {
    throttled.inc();
  }

  private long lag() {
    long now = System.currentTimeMillis();
    return now
        - Stream.concat(segments.values().stream(), shards.values().stream())
            .reduce(now, Math::min);
  }
}
