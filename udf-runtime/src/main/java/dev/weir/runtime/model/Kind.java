package dev.weir.runtime.model;

/** What an operator is. The constants' names are part of the ids. */
public enum Kind {
  SOURCE("Source", "source"),
  SINK("Sink", "sink"),
  WRITE_GATE("WriteGate", "gate"),
  DEDUPLICATE("Deduplicate", "rank"),
  TOP_N("TopN", "rank"),
  WINDOW_DEDUPLICATE("WindowDeduplicate", "rank"),
  WINDOW_TOP_N("WindowTopN", "rank"),
  GROUP_AGGREGATE("GroupAggregate", "aggregate"),
  INCREMENTAL_AGGREGATE("IncrementalAggregate", "aggregate"),
  TABLE_AGGREGATE("TableAggregate", "aggregate"),
  WINDOW_AGGREGATE("WindowAggregate", "aggregate"),
  GROUP_WINDOW("GroupWindowAggregate", "aggregate"),
  OVER_AGGREGATE("OverAggregate", "over"),
  SESSION_WINDOW("SessionWindow", "session"),
  JOIN("Join", "join"),
  INTERVAL_JOIN("IntervalJoin", "join"),
  TEMPORAL_JOIN("TemporalJoin", "join"),
  WINDOW_JOIN("WindowJoin", "join"),
  LOOKUP_JOIN("LookupJoin", "lookup"),
  ASYNC_CALL("AsyncCall", "call"),
  NORMALIZE("ChangelogNormalize", "normalize"),
  MATERIALIZE("UpsertMaterializer", "materialize"),
  MATCH("MatchRecognize", "match"),
  SORT("Sort", "sort"),
  /** That of a stream function. Its state has one format, whatever its tables' columns. */
  ROUTER("Router", "router"),
  /** One whose state Weir cannot read. */
  OTHER("Operator", "other");

  private final String title;
  private final String family;

  Kind(String title, String family) {
    this.title = title;
    this.family = family;
  }

  public String title() {
    return title;
  }

  /** Whether an edit may turn the one into the other, and a user still call it the same step. */
  public boolean isAkinTo(Kind other) {
    return family.equals(other.family);
  }
}
