package dev.weir.server.health;

import io.swagger.v3.oas.annotations.media.Schema;
import java.util.Locale;

@Schema(name = "HealthProblem", description = "Why a job is DEGRADED.")
public record Problem(
    @Schema(description = "Stable, for programs.", example = "writes_given_up") String code,
    String message) {

  /** The lower-case names are part of the API. */
  enum Kind {
    SOURCE_UNREACHABLE,
    WRITES_GIVEN_UP,
    WRITES_REFUSED,
    LAG_GROWING,
    WATERMARK_STALLED,
    LATE_ROWS_DROPPED,
    UPKEEP_FAILING;

    String code() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
