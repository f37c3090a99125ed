package dev.weir.server.dashboard;

import java.time.Duration;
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
    String id,
    Instant now,
    Instant started,
    boolean running,
    int restarts,
    @Nullable Checkpoint lastCheckpoint,
    int failedCheckpoints,
    List<Failure> failures,
    List<Vertex> vertices) {
  /** One that has completed. Its size is that of the whole state. */
  public record Checkpoint(Instant at, Duration duration, long bytes) {}

  /**
   * The cause is the innermost exception, with its message.
   *
   * @param redactedCause the same, if the job has taken its secrets out of it
   * @param source the one whose search for splits has failed, if that was it
   */
  public record Failure(
      Instant at, String cause, @Nullable String redactedCause, @Nullable String source) {}

  /**
   * A chain of operators.
   *
   * @param maxParallelism 0 if it is not known
   * @param eventTime whether it emits its results when the watermark passes them
   * @param writes whether it has a write gate
   * @param rowsIn from other vertices, since its tasks began
   * @param source the one that heads it
   */
  public record Vertex(
      String id,
      String name,
      int parallelism,
      int maxParallelism,
      boolean eventTime,
      boolean writes,
      long rowsIn,
      @Nullable Source source) {}

  /** By the name of its table. */
  public record Source(String name, Contact contact) {}

  /** Whether a source, since its tasks began, has reached its system and taken its splits. */
  public enum Contact {
    MADE,
    AWAITED,
    UNKNOWN
  }

  /** Tells this job from the application's earlier ones, though the service may reuse an id. */
  public String run() {
    return id + "@" + started.toEpochMilli();
  }

  public List<Source> sources() {
    return vertices.stream().map(Vertex::source).filter(source -> source != null).toList();
  }

  /** The names of the sources for which there is no evidence of contact. */
  public List<String> unprovenSources() {
    return sources().stream()
        .filter(source -> source.contact() != Contact.MADE)
        .map(Source::name)
        .toList();
  }

  /**
   * The names of the sources that run, and themselves say that they have no contact. A DynamoDB
   * source waits for the first checkpoint, so until then only a source that has failed counts.
   */
  public List<String> waitingSources() {
    return sources().stream()
        .filter(source -> running && source.contact() == Contact.AWAITED)
        .filter(source -> lastCheckpoint != null || hasFailed(source))
        .map(Source::name)
        .toList();
  }

  private boolean hasFailed(Source source) {
    return failures.stream().anyMatch(failure -> source.name().equals(failure.source()));
  }
}
