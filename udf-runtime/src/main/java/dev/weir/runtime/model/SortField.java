package dev.weir.runtime.model;

/** One part of an ORDER BY. */
public final class SortField {
  public final int column;
  public final boolean ascending;
  public final boolean nullsLast;

  public SortField(int column, boolean ascending, boolean nullsLast) {
    this.column = column;
    this.ascending = ascending;
    this.nullsLast = nullsLast;
  }
}
