package dev.weir.runtime.state;

/** One respect in which two operators' state can differ. */
public enum Facet {
  TABLES("source tables"),
  TARGET("target"),
  KEY("key"),
  ORDER("order"),
  WINDOW("window"),
  ACCUMULATORS("accumulators"),
  STORED("stored columns"),
  RULE("rule"),
  TTL("use of a TTL"),
  LAYOUT("way of storing rows"),
  /** What one input row stands for: an event, an element of its array, a window. */
  GRAIN("kind of input row"),
  /** Retractions must match what was stored, so whatever shapes them is part of the state. */
  UPDATES("updating input");

  private final String words;

  Facet(String words) {
    this.words = words;
  }

  /** Completes "its ...". */
  public String words() {
    return words;
  }
}
