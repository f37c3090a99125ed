package dev.weir.cli.text;

/** Ends a command with a message and an exit status. */
public final class Failure extends RuntimeException {
  public static final int FAILED = 1;
  public static final int WRONG_INPUT = 2;
  public static final int STATE_AT_RISK = 3;

  private static final long serialVersionUID = 1L;

  private final int status;

  public Failure(int status, String message) {
    super(message);
    this.status = status;
  }

  public static Failure wrongInput(String message) {
    return new Failure(WRONG_INPUT, message);
  }

  public int status() {
    return status;
  }
}
