package dev.weir.runtime.dynamodb.source;

import java.util.Locale;

/** What a source reads. */
public enum ReadMode {
  SCAN_THEN_STREAM,
  STREAM,
  SCAN;

  public boolean scans() {
    return this != STREAM;
  }

  public boolean streams() {
    return this != SCAN;
  }

  /** As the option spells it, and as snapshots hold it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
