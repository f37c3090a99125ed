package dev.weir.server.api;

import static java.util.Objects.requireNonNull;

import dev.weir.sql.Spelling;
import java.util.Collection;
import java.util.List;

/** A failure whose message is meant for the user. */
public final class WeirException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final ErrorCode code;
  private final transient List<Faults.Entry> faults;

  public WeirException(ErrorCode code, String message) {
    this(code, message, List.of());
  }

  WeirException(ErrorCode code, String message, List<Faults.Entry> faults) {
    super(message);
    this.code = code;
    this.faults = List.copyOf(faults);
  }

  public static WeirException notFound(String kind, String name, Collection<String> known) {
    return new WeirException(
        ErrorCode.NOT_FOUND,
        "There is no " + kind + " " + name + "." + Spelling.suggestion(name, known));
  }

  public ErrorCode code() {
    return code;
  }

  List<Faults.Entry> faults() {
    return faults;
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
