package dev.weir.cli.remote;

import dev.weir.cli.text.Failure;
import dev.weir.planner.protocol.Plan;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a job takes its state from. */
final class RestoreOptions {
  /** AWS's own names. */
  enum Type {
    RESTORE_FROM_LATEST_SNAPSHOT,
    RESTORE_FROM_CUSTOM_SNAPSHOT,
    SKIP_RESTORE_FROM_SNAPSHOT
  }

  @Option(
      names = "--restore",
      paramLabel = "TYPE",
      description = "RESTORE_FROM_LATEST_SNAPSHOT, or SKIP_RESTORE_FROM_SNAPSHOT to start empty.")
  private @Nullable Type type;

  @Option(names = "--snapshot", paramLabel = "NAME", description = "Restore this snapshot.")
  private @Nullable String snapshot;

  @Option(
      names = "--allow-non-restored-state",
      description = "Give up the state that no operator takes.")
  private boolean allowLoss;

  Choice choice() {
    Type chosen = type == null && snapshot != null ? Type.RESTORE_FROM_CUSTOM_SNAPSHOT : type;
    if ((chosen == Type.RESTORE_FROM_CUSTOM_SNAPSHOT) == (snapshot == null)) {
      throw Failure.wrongInput(
          "--snapshot goes with RESTORE_FROM_CUSTOM_SNAPSHOT, and with no other type.");
    }
    return new Choice(chosen, snapshot, allowLoss, false);
  }

  /** There is no type where the user has named none. */
  record Choice(
      @Nullable Type type, @Nullable String snapshot, boolean allowLoss, boolean migrate) {
    Choice migrating(boolean consent) {
      return new Choice(type, snapshot, allowLoss, consent);
    }

    Plan applyTo(Plan plan) {
      return migrate ? plan.migrating() : plan;
    }

    boolean startsEmpty() {
      return type == Type.SKIP_RESTORE_FROM_SNAPSHOT;
    }

    /** As the control plane decides it, which has the last word. */
    boolean accepts(Plan plan) {
      if (!plan.unsafeTableChanges().isEmpty()) {
        return !isHopeless(plan) && (startsEmpty() || allowLoss);
      }
      return plan.losesNothing()
          || startsEmpty()
          || allowLoss
          || (type != null && plan.losses().isEmpty());
    }

    /** Whether the job would refuse a real table, whatever the choice. */
    static boolean isHopeless(Plan plan) {
      return plan.unsafeTableChanges().stream().anyMatch(Plan.TableChange::checked);
    }

    /** Where the plan sees no loss, Flink's own check stays on. */
    Choice narrowedTo(Plan plan) {
      return new Choice(
          type,
          snapshot,
          allowLoss && !applyTo(plan).losesNothing(),
          migrate && plan.migration() != null);
    }

    Map<String, Object> request() {
      Map<String, Object> request = new LinkedHashMap<>(Map.of("allowNonRestoredState", allowLoss));
      Optional.ofNullable(type).ifPresent(named -> request.put("restore", named));
      Optional.ofNullable(snapshot).ifPresent(named -> request.put("snapshotName", named));
      if (migrate) {
        request.put("migrate", true);
      }
      return request;
    }
  }
}
