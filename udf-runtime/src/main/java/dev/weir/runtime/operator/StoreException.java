package dev.weir.runtime.operator;

/** A fault that fails the job whatever {@code ddb.write.on-error} says. */
public final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public StoreException(String message) {
    super(message);
  }
}
