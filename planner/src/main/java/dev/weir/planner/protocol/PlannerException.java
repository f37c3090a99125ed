package dev.weir.planner.protocol;

/** The planner gave no answer. This says nothing about whether the script is right. */
public final class PlannerException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  PlannerException(String message) {
    super(message);
  }
}
