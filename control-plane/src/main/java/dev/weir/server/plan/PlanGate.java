package dev.weir.server.plan;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.engine.Restore;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decides whether a plan may be carried out. It never chooses another restore by itself. */
public final class PlanGate {
  /**
   * A restore, and whether the request named its type or left it to the default.
   *
   * @param migrate true for consent to migrations that are not exact, and else null
   */
  public record Choice(
      Restore restore,
      boolean named,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Boolean migrate) {
    public Choice(Restore restore, boolean named) {
      this(restore, named, null);
    }

    /** The plan that is carried out under this choice. */
    Plan applyTo(Plan plan) {
      return Boolean.TRUE.equals(migrate) ? plan.migrating() : plan;
    }

    boolean skips() {
      return restore.isSkip();
    }
  }

  private PlanGate() {}

  /** The action completes "Cannot ...". */
  static void admit(PlanView view, Choice choice, String action) {
    Plan plan = choice.applyTo(view.plan());
    if (!plan.valid()) {
      String errors = plan.errors().stream().map(Finding::toString).collect(joining(" "));
      throw new WeirException(
          ErrorCode.INVALID_SCRIPT, "Cannot " + action + ": " + errors, Map.of("plan", view));
    }
    if (!accepts(plan, choice)) {
      throw new WeirException(
          ErrorCode.STATE_AT_RISK,
          "Cannot " + action + ". " + plan.summary() + " " + plan.recommendation().advice(),
          Map.of("plan", view));
    }
  }

  private static boolean accepts(Plan plan, Choice choice) {
    List<Plan.TableChange> unsafe = plan.unsafeTableChanges();
    // The job would refuse to start, whatever it restores.
    if (unsafe.stream().anyMatch(Plan.TableChange::checked)) {
      return false;
    }
    // Naming a snapshot is not consent to lose what is in it, or to change a table.
    return choice.skips()
        || choice.restore().allowNonRestoredState()
        || (unsafe.isEmpty()
            && (plan.losesNothing() || (choice.named() && plan.losses().isEmpty())));
  }

  /** As a sentence. */
  static String describe(Plan.TableChange change) {
    return "Table " + change.table() + ": " + change.change().replaceFirst("\\.?$", ".");
  }
}
