package dev.weir.sql;

/** A fault in the user's script. The message starts with its place, if it has one. */
public final class SqlException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final boolean hasPosition;

  public SqlException(Position position, String message) {
    super(position + ": " + message);
    hasPosition = true;
  }

  public SqlException(String message) {
    super(message);
    hasPosition = false;
  }

  public boolean hasPosition() {
    return hasPosition;
  }
}
