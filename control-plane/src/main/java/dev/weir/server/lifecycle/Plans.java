package dev.weir.server.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.managedflink.Application;
import dev.weir.server.operation.Progress;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Resolved;
import dev.weir.server.pipeline.Revision;
import dev.weir.server.planner.Planning;
import dev.weir.sql.StateIds;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Plans a pipeline's revision against the state that it would restore. */
@Component
class Plans {
  /**
   * A deploy that its plan has admitted.
   *
   * @param view null if the planner failed, which only an empty start survives
   */
  record Admitted(Origins.Origin origin, @Nullable PlanView view) {
    /** What goes to S3: the revision's script, and the pins that lead it to the old state. */
    String script(Revision revision) {
      String pins = view == null ? null : view.plan().pins();
      return pins == null
          ? revision.resolved().sql()
          : StateIds.append(revision.resolved().sql(), pins);
    }
  }

  private final Pipelines pipelines;
  private final Origins origins;
  private final Planning planning;

  Plans(Pipelines pipelines, Origins origins, Planning planning) {
    this.pipelines = pipelines;
    this.origins = origins;
    this.planning = planning;
  }

  PlanView plan(Application.Ref ref, Revision revision, @Nullable String snapshot) {
    return plan(revision, origins.of(ref, snapshot));
  }

  /**
   * Refuses a deploy before it begins. What stands in its way at AWS is left to its operation,
   * which looks again and reports it.
   */
  Optional<Admitted> admitEarly(Application.Ref ref, Revision revision, PlanGate.Choice choice) {
    Origins.Origin origin;
    try {
      origin = originOf(ref, choice);
    } catch (WeirException e) {
      return Optional.empty();
    }
    return Optional.of(admit(ref, revision, choice, origin));
  }

  /** Plans anew if the state is no longer the one that the deploy was admitted for. */
  Admitted confirm(
      Application.Ref ref,
      Revision revision,
      PlanGate.Choice choice,
      Optional<Admitted> early,
      Progress progress) {
    Origins.Origin origin = originOf(ref, choice);
    Admitted admitted =
        early
            .filter(found -> found.origin().equals(origin))
            .orElseGet(() -> admit(ref, revision, choice, origin));
    PlanView view = admitted.view();
    if (view == null) {
      progress.warn("The planner failed, so the script is not checked.");
      return admitted;
    }
    Plan plan = view.plan();
    progress.step(
        choice.skips()
            ? "Plan: the script is valid"
            : "Plan: " + plan.verdict() + ". " + plan.summary());
    plan.findings().forEach(finding -> progress.warn(finding.toString()));
    return admitted;
  }

  /** A start runs what is deployed, and the snapshot may have been written by something else. */
  void checkStart(Application application, PlanGate.Choice choice) {
    Origins.Origin deployed = origins.runBy(application, null);
    Origins.Origin origin = originOf(application.ref(), choice);
    PlanRequest.Script script = deployed.script();
    PlanRequest.Script writer = origin.script();
    if (script == null
        || writer == null
        || (script.sql() + script.addendum()).equals(writer.sql() + writer.addendum())) {
      return;
    }
    Plan plan = planning.plan(new PlanRequest(script, writer, null));
    String action =
        "start " + application.ref().name() + " from a snapshot of revision " + origin.revision();
    PlanGate.admit(
        new PlanView(
            requireNonNull(deployed.revision()), origin.revision(), origin.snapshot(), plan),
        choice,
        action);
    if (plan.pins() != null) {
      throw new WeirException(
          ErrorCode.STATE_AT_RISK,
          "Cannot "
              + action
              + ": its operators have other ids. Deploy with the same restore, which pins them.");
    }
  }

  private Origins.Origin originOf(Application.Ref ref, PlanGate.Choice choice) {
    return choice.skips() ? Origins.Origin.NONE : origins.of(ref, choice.restore().snapshotName());
  }

  private Admitted admit(
      Application.Ref ref, Revision revision, PlanGate.Choice choice, Origins.Origin origin) {
    PlanView view;
    try {
      view = plan(revision, origin);
    } catch (WeirException e) {
      if (choice.skips() && e.code() == ErrorCode.PLANNER_FAILED) {
        return new Admitted(origin, null);
      }
      throw e;
    }
    PlanGate.admit(view, choice, "deploy " + ref.name() + " revision " + revision.revision());
    return new Admitted(origin, view);
  }

  private PlanView plan(Revision revision, Origins.Origin origin) {
    Resolved resolved = revision.resolved();
    PlanRequest.Script script =
        new PlanRequest.Script(
            resolved.sql(), "", resolved.properties(), resolved.settings().parallelism());
    Plan plan = planning.plan(new PlanRequest(script, origin.script(), origin.doubt()));
    return new PlanView(
        revision.revision(),
        origin.revision(),
        origin.snapshot(),
        pipelines.rendering(revision).map(plan::inTemplate).orElse(plan));
  }
}
