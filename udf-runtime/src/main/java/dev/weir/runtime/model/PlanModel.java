package dev.weir.runtime.model;

import java.util.List;

/** A whole job. */
public final class PlanModel {

  /** The last node of each INSERT, in the order of the script. */
  public final List<Node> sinks;

  /** The time zone of the session. */
  public final String zone;

  public final boolean miniBatches;

  /** Whether a CAST follows the rules of Flink before 1.15. */
  public final boolean legacyCasts;

  public PlanModel(List<Node> sinks, String zone, boolean miniBatches, boolean legacyCasts) {
    this.sinks = sinks;
    this.zone = zone;
    this.miniBatches = miniBatches;
    this.legacyCasts = legacyCasts;
  }
}
