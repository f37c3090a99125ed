package dev.weir.sql;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A fault in the user's script. The message starts with its place, if it has one. */
public final class SqlException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final transient @Nullable Position position;
  private final String reason;

  public SqlException(Position position, String reason) {
    super(position + ": " + reason);
    this.position = position;
    this.reason = reason;
  }

  public SqlException(String reason) {
    super(reason);
    this.position = null;
    this.reason = reason;
  }

  public Optional<Position> position() {
    return Optional.ofNullable(position);
  }

  /** The message without its place. */
  public String reason() {
    return reason;
  }
}
