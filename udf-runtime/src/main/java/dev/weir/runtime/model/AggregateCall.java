package dev.weir.runtime.model;

import java.util.List;

/** Such as {@code SUM(DISTINCT n) FILTER (WHERE b)}. */
public final class AggregateCall {
  public final SqlFunction function;
  public final List<Integer> arguments;

  /** The column that holds its condition, or -1. */
  public final int filter;

  public final boolean distinct;
  public final boolean ignoresNulls;
  public final ColumnType type;

  public AggregateCall(
      SqlFunction function,
      List<Integer> arguments,
      int filter,
      boolean distinct,
      boolean ignoresNulls,
      ColumnType type) {
    this.function = function;
    this.arguments = arguments;
    this.filter = filter;
    this.distinct = distinct;
    this.ignoresNulls = ignoresNulls;
    this.type = type;
  }
}
