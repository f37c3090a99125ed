package dev.weir.server.api;

import static java.util.Objects.requireNonNull;

import dev.weir.sql.Spelling;
import java.util.Collection;
import java.util.Map;

/** A failure whose message is meant for the user. */
public final class WeirException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Whether an operation tries again after it. */
  public enum Retry {
    NEVER,
    SOON,
    /** A role that is new reads like one that is wrong, so only for a short time. */
    WHILE_IAM_SPREADS
  }

  private final ErrorCode code;
  private final Retry retry;
  private final transient Map<String, Object> members;

  public WeirException(ErrorCode code, String message) {
    this(code, message, Map.of());
  }

  /** The members go into the problem detail, beside the code. */
  public WeirException(ErrorCode code, String message, Map<String, Object> members) {
    this(code, Retry.NEVER, message, members);
  }

  private WeirException(ErrorCode code, Retry retry, String message, Map<String, Object> members) {
    super(message);
    this.retry = retry;
    this.code = code;
    this.members = Map.copyOf(members);
  }

  public static WeirException notFound(String kind, String name, Collection<String> known) {
    return new WeirException(
        ErrorCode.NOT_FOUND,
        "There is no " + kind + " " + name + "." + Spelling.suggestion(name, known));
  }

  public static WeirException passing(ErrorCode code, Retry retry, String message) {
    return new WeirException(code, retry, message, Map.of());
  }

  public Retry retry() {
    return retry;
  }

  public ErrorCode code() {
    return code;
  }

  Map<String, Object> members() {
    return members;
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
