package dev.weir.server.health;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.managedflink.JobReading;
import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

@Schema(description = "The job, as Flink shows it.")
public record Health(
    State state,
    @Schema(description = "Since the job was last started.") int restarts,
    @Nullable Instant lastCheckpointAt,
    @Nullable Instant lastFailureAt,
    @Schema(description = "The innermost cause of the last failure.")
        @Nullable String rootException) {
  private static final Duration RECENT = Duration.ofMinutes(5);
  private static final Duration CALM = Duration.ofMinutes(1);
  private static final Duration LEAST_STALL = Duration.ofMinutes(10);
  private static final int STALL_INTERVALS = 5;

  /** The manual says what each means. */
  public enum State {
    STARTING,
    HEALTHY,
    RECOVERING,
    FAILING,
    STALLED
  }

  /** The number of failures that make a crash loop is the threshold. */
  static Health of(JobReading job, Duration checkpointInterval, int threshold) {
    Optional<JobReading.Failure> last = job.failures().stream().findFirst();
    return new Health(
        stateOf(job, checkpointInterval, threshold),
        job.restarts(),
        job.lastCheckpoint(),
        last.map(JobReading.Failure::at).orElse(null),
        last.map(JobReading.Failure::cause).orElse(null));
  }

  private static State stateOf(JobReading job, Duration interval, int threshold) {
    Instant progress = requireNonNullElse(job.lastCheckpoint(), job.started());
    boolean failedSince = failuresAfter(job, progress) > 0;
    boolean often =
        Math.max(failuresAfter(job, progress), failuresAfter(job, job.now().minus(RECENT)))
            >= threshold;
    boolean justNow = failuresAfter(job, job.now().minus(CALM)) > 0;
    // A job that failed a while ago and runs again may only be waiting for its next checkpoint.
    if (often && failedSince && (justNow || !job.running())) {
      return State.FAILING;
    }
    if (job.now()
        .isAfter(
            progress.plus(
                Collections.max(List.of(LEAST_STALL, interval.multipliedBy(STALL_INTERVALS)))))) {
      return State.STALLED;
    }
    if (failedSince || (often && justNow)) {
      return State.RECOVERING;
    }
    if (job.lastCheckpoint() == null) {
      return State.STARTING;
    }
    return job.running() ? State.HEALTHY : State.RECOVERING;
  }

  private static long failuresAfter(JobReading job, Instant time) {
    return job.failures().stream().filter(failure -> !failure.at().isBefore(time)).count();
  }

  /** Keeps the exception's class alone. */
  Health withoutMessage() {
    return rootException == null
        ? this
        : new Health(
            state,
            restarts,
            lastCheckpointAt,
            lastFailureAt,
            rootException
                .replaceFirst(
                    "(?s)^((?:[\\w$]+\\.)+[\\w$]*(?:Exception|Error)\\b)?.*",
                    "$1 (the message could hold a secret: see the job's log)")
                .strip());
  }

  /** Completes "The job ...". */
  public String describe() {
    return switch (state) {
      case FAILING -> "keeps failing: " + String.valueOf(rootException).replaceFirst("\\.$", "");
      case STALLED ->
          "has completed no checkpoint since "
              + (lastCheckpointAt == null ? "its start" : lastCheckpointAt);
      default -> "is " + state.name().toLowerCase(Locale.ROOT);
    };
  }
}
