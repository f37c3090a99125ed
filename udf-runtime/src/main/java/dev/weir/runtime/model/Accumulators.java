package dev.weir.runtime.model;

import java.util.List;

/**
 * The row that an aggregation stores for each key, and the states that it keeps beside that row.
 */
public final class Accumulators {

  /** What a field holds, where other functions can use that too. */
  public enum Content {
    /** The sum of the argument, or NULL if there was no value. */
    SUM,
    /** The sum of the argument, or zero. */
    SUM_OR_ZERO,
    /** The sum of the argument. With no value it is NULL or zero, and a count tells. */
    COUNTED_SUM,
    /** How often the argument was not NULL. */
    COUNT,
    OTHER
  }

  /** One field of the stored row. */
  public static final class Field {
    public final Content content;
    public final ColumnType type;

    public Field(Content content, ColumnType type) {
      this.content = content;
      this.type = type;
    }
  }

  /** What one call stores. */
  public static final class Accumulator {

    /** The same for each type of argument. Another if the call can take rows back. */
    public final String implementation;

    public final List<Field> fields;

    /** Whether the value with which its fields begin is known. */
    public final boolean canStart;

    public Accumulator(String implementation, List<Field> fields, boolean canStart) {
      this.implementation = implementation;
      this.fields = fields;
      this.canStart = canStart;
    }
  }

  /**
   * The values that DISTINCT calls with the same arguments have seen, with a mark for each call.
   */
  public static final class DistinctSet {
    public final List<Integer> calls;

    public DistinctSet(List<Integer> calls) {
      this.calls = calls;
    }
  }

  /** One for each call, and then one for a count of rows, if that is needed and not asked for. */
  public final List<Accumulator> calls;

  /** Each has one field, after those of the calls. */
  public final List<DistinctSet> distinctSets;

  /** The call by which the operator knows that a key or a window is empty, or -1. */
  public final int rowCount;

  public Accumulators(List<Accumulator> calls, List<DistinctSet> distinctSets, int rowCount) {
    this.calls = calls;
    this.distinctSets = distinctSets;
    this.rowCount = rowCount;
  }
}
