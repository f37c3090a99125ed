package dev.weir.server.managedflink;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A job as Flink's own API shows it. All times are by the job manager's clock.
 *
 * @param running whether every task runs or has done its work
 * @param failures the last few, the newest first
 */
public record JobReading(
    Instant now,
    Instant started,
    boolean running,
    int restarts,
    @Nullable Instant lastCheckpoint,
    List<Failure> failures) {
  /** The cause is the innermost exception, with its message. */
  public record Failure(Instant at, String cause) {}
}
