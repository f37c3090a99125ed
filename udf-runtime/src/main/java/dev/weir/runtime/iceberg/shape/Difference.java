package dev.weir.runtime.iceberg.shape;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One way in which a table is not what its script declares, and what the job does about it. */
public final class Difference {
  /** What the job does. */
  public enum Outcome {
    /** It changes the table. */
    APPLIED,
    /** It leaves the table as it is, which the script allows. */
    LEFT,
    /** The table cannot take the script's shape, but it can hold the script's rows. */
    UNMET,
    /** It does not start. */
    REFUSED
  }

  private final Outcome outcome;
  private final String text;
  private boolean breaksReaders;
  private boolean changesWrites;

  Difference(Outcome outcome, String format, Object... values) {
    this.outcome = outcome;
    this.text = String.format(format, values);
  }

  Difference breakingReaders() {
    breaksReaders = true;
    return this;
  }

  /** Whether a script that reads the column as it was can no longer start. */
  public boolean breaksReaders() {
    return breaksReaders;
  }

  Difference changingWrites() {
    changesWrites = true;
    return this;
  }

  /**
   * Whether it matters to a writer that takes the real table's columns and properties as they are.
   */
  public boolean changesWrites() {
    return changesWrites;
  }

  public Outcome outcome() {
    return outcome;
  }

  /** Whole sentences. A refusal ends with the way out. */
  public String text() {
    return text;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Difference
        && ((Difference) other).outcome == outcome
        && ((Difference) other).text.equals(text);
  }

  @Override
  public int hashCode() {
    return Objects.hash(outcome, text);
  }

  @Override
  public String toString() {
    return outcome + ": " + text;
  }
}
