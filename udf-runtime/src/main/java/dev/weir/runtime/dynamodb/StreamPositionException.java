package dev.weir.runtime.dynamodb;

/** A place in a stream cannot be read. What that means is for the reader to say. */
public final class StreamPositionException extends Exception {
  private static final long serialVersionUID = 1L;

  /** Why not. */
  public enum Reason {
    ITERATOR_EXPIRED,
    TRIMMED,
    NOT_FOUND
  }

  private final Reason reason;

  StreamPositionException(Reason reason) {
    super(reason.name());
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }
}
