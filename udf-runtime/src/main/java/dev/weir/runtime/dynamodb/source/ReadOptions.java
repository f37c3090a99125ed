package dev.weir.runtime.dynamodb.source;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.Serializable;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Which tables a source reads, and how. */
public final class ReadOptions implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Where a stream without a scan begins. */
  public enum Start {
    EARLIEST,
    LATEST
  }

  /** How a scan goes. */
  public static final class Scan implements Serializable {
    private static final long serialVersionUID = 1L;

    final int pageSize;
    final int segments;
    final int itemsPerSecond;
    final ObjectNode filter;

    /**
     * @param segments for each table, or 0 to go by its size and the parallelism
     * @param itemsPerSecond for each table, or 0 for no limit
     * @param filter the members that a filter adds to a Scan request
     */
    public Scan(int pageSize, int segments, int itemsPerSecond, ObjectNode filter) {
      this.pageSize = pageSize;
      this.segments = segments;
      this.itemsPerSecond = itemsPerSecond;
      this.filter = filter;
    }
  }

  final Map<String, String> labels;
  final ReadMode mode;
  final Scan scan;
  final Start start;
  final Duration pollInterval;

  /** The labels are by table, and say which tables there are. */
  public ReadOptions(
      Map<String, String> labels, ReadMode mode, Scan scan, Start start, Duration pollInterval) {
    this.labels = new TreeMap<>(labels);
    this.mode = mode;
    this.scan = scan;
    this.start = start;
    this.pollInterval = pollInterval;
  }

  Set<String> tables() {
    return labels.keySet();
  }
}
