package dev.weir.runtime.operator;

/** What became of one attempt at one write. */
public final class Outcome {
  /** THROTTLED and FAILED are tried again. */
  public enum Kind {
    WRITTEN,
    THROTTLED,
    FAILED,
    UNWRITABLE
  }

  public static final Outcome WRITTEN = new Outcome(Kind.WRITTEN, "");

  private final Kind kind;
  private final String cause;

  private Outcome(Kind kind, String cause) {
    this.kind = kind;
    this.cause = cause;
  }

  /** The store is overloaded, so fewer requests are sent for a while. */
  public static Outcome throttled(String cause) {
    return new Outcome(Kind.THROTTLED, cause);
  }

  public static Outcome failed(String cause) {
    return new Outcome(Kind.FAILED, cause);
  }

  /** The store will never take this item. */
  public static Outcome unwritable(String cause) {
    return new Outcome(Kind.UNWRITABLE, cause);
  }

  public Kind kind() {
    return kind;
  }

  public String cause() {
    return cause;
  }

  public boolean isFinal() {
    return kind == Kind.WRITTEN || kind == Kind.UNWRITABLE;
  }
}
