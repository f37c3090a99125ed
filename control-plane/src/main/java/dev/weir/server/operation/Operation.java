package dev.weir.server.operation;

import dev.weir.server.api.ErrorCode;
import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

@Schema(description = "Work on a pipeline. Read it again until its status is not RUNNING.")
public record Operation(
    long id,
    String pipeline,
    Type type,
    Status status,
    @Schema(description = "Who asked for it: a token, an OIDC subject, anonymous, or weir itself.")
        String actor,
    @Schema(
            implementation = Object.class,
            description = "The request, with its defaults filled in.")
        JsonNode request,
    Instant createdAt,
    @Nullable Instant endedAt,
    List<Event> steps,
    List<Event> warnings,
    @Nullable RolledBack rolledBackTo,
    @Nullable Failure error) {

  /** What was asked for. */
  public enum Type {
    DEPLOY,
    START,
    STOP,
    SNAPSHOT,
    ROLLBACK
  }

  /** Where a rollback, or a deploy that failed, has taken the pipeline. */
  public record RolledBack(int revision, @Nullable String snapshot) {}

  /** UNKNOWN: Weir stopped following, and the service may have finished the work all the same. */
  public enum Status {
    RUNNING,
    SUCCEEDED,
    FAILED,
    CANCELLED,
    UNKNOWN
  }

  /** A step that began, or a warning. */
  public record Event(Instant at, String message) {}

  /** The codes are those of the API's problem details. */
  public record Failure(String code, String message) {
    Failure(ErrorCode code, String message) {
      this(code.code(), message);
    }
  }
}
