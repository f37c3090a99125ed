package dev.weir.runtime.gate;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import org.jspecify.annotations.Nullable;

/** One write of one row, and its outcome once there is one. Only the task's thread touches it. */
final class PendingWrite {
  private final Write write;
  private @Nullable Outcome outcome;

  PendingWrite(Write write) {
    this.write = write;
  }

  Write write() {
    return write;
  }

  boolean isOpen() {
    return outcome == null;
  }

  Outcome outcome() {
    return requireNonNull(outcome);
  }

  void close(Outcome last) {
    outcome = last;
  }
}
