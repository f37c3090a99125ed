package dev.weir.server.plan;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.weir.server.engine.Restore;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** The body of a deploy, and of its plan. Every field may be left out. */
public record DeployRequest(
    @Schema(description = "An older revision. The default is the newest, rendered anew.")
        @Nullable Integer revision,
    @Schema(description = StartRequest.RESTORE) Restore.@Nullable Type restore,
    @Schema(description = StartRequest.SNAPSHOT) @Nullable String snapshotName,
    @Schema(description = StartRequest.ALLOW, defaultValue = "false")
        @Nullable Boolean allowNonRestoredState,
    @Schema(description = DeployRequest.DRIFT, defaultValue = "false")
        @Nullable Boolean overwriteDrift,
    @Schema(description = "The default is the revision's setting.") @Nullable Boolean autoRollback,
    @Schema(
            description =
                "Consent to the migrations that the plan calls not exact. Without it, their state is refused or reset.",
            defaultValue = "false")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable Boolean migrate) {
  public static final String DRIFT = "Overwrite what was changed outside Weir.";
  public static final DeployRequest DEFAULTS =
      new DeployRequest(null, null, null, null, null, null, null);

  public PlanGate.Choice toChoice() {
    PlanGate.Choice choice =
        new StartRequest(restore, snapshotName, allowNonRestoredState).toChoice();
    return Boolean.TRUE.equals(migrate)
        ? new PlanGate.Choice(choice.restore(), choice.named(), true)
        : choice;
  }
}
