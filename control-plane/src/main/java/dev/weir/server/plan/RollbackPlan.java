package dev.weir.server.plan;

import dev.weir.planner.protocol.Plan;
import dev.weir.server.operation.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

@Schema(description = "What a rollback would do.")
record RollbackPlan(
    @Schema(description = "The revision that it goes back to.") int revision,
    @Schema(description = "The revision that it leaves.") @Nullable Integer fromRevision,
    String snapshot,
    @Schema(description = "Input since then is read again.") Instant snapshotAt,
    long ageSeconds,
    @Schema(description = "What becomes of the state of the job that is left.") String presentState,
    @Schema(description = "What is read again. Left out if the script cannot be planned.")
        @Nullable List<RollbackSource> sources,
    @Schema(description = "What is written again. Left out if the script cannot be planned.")
        @Nullable List<Plan.Rewrite> sinks,
    @Schema(
            description =
                "What a plain request would be refused with. Each says which field allows it.")
        List<Operation.Failure> refusals,
    @Schema(
            description =
                "Why the job may not be able to restore, as its Iceberg tables are now, and which tables were not checked. None of it refuses the rollback.")
        List<String> warnings) {
  /** Whether a source has dropped input that the rollback needs. */
  enum Gone {
    NO,
    UNKNOWN,
    LIKELY
  }

  record RollbackSource(String table, String connector, Gone gone, String reason) {}
}
