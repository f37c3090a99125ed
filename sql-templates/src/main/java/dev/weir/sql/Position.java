package dev.weir.sql;

import org.jspecify.annotations.Nullable;

/** A place in a script. Lines and columns count from 1. */
public final class Position {
  private final int line;
  private final int column;

  public Position(int line, int column) {
    this.line = line;
    this.column = column;
  }

  public int line() {
    return line;
  }

  public int column() {
    return column;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Position
        && ((Position) other).line == line
        && ((Position) other).column == column;
  }

  @Override
  public int hashCode() {
    return 31 * line + column;
  }

  @Override
  public String toString() {
    return "line " + line + ", column " + column;
  }
}
