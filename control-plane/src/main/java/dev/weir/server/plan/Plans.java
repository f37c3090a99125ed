package dev.weir.server.plan;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.cost.Cost;
import dev.weir.server.cost.Prices;
import dev.weir.server.deployment.Drift;
import dev.weir.server.engine.Application;
import dev.weir.server.engine.ApplicationView;
import dev.weir.server.engine.Engine;
import dev.weir.server.engine.Snapshot;
import dev.weir.server.environment.WeirSettings;
import dev.weir.server.lake.LakePlanner;
import dev.weir.server.operation.OperationContext;
import dev.weir.server.pipeline.Applications;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Resolved;
import dev.weir.server.pipeline.Revision;
import dev.weir.sql.StateIds;
import dev.weir.template.Template;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Plans a pipeline's revision against the state that it would restore. */
@Component
public class Plans {
  private final Pipelines pipelines;
  private final Engine engine;
  private final Applications applications;
  private final Origins origins;
  private final Drift drift;
  private final LakePlanner planner;
  private final LakeCheck lakeCheck;
  private final WeirSettings settings;
  private final Prices prices;

  Plans(
      Pipelines pipelines,
      Engine engine,
      Applications applications,
      Origins origins,
      Drift drift,
      LakePlanner planner,
      LakeCheck lakeCheck,
      WeirSettings settings,
      Prices prices) {
    this.pipelines = pipelines;
    this.engine = engine;
    this.applications = applications;
    this.origins = origins;
    this.drift = drift;
    this.planner = planner;
    this.lakeCheck = lakeCheck;
    this.settings = settings;
    this.prices = prices;
  }

  PlanView plan(Application.Ref ref, Revision revision, @Nullable String snapshot) {
    ApplicationView view = engine.observe(ref);
    Optional<Application> application = applications.findOwn(view);
    return plan(ref, revision, Optional.empty(), application, origins.of(view, snapshot));
  }

  /**
   * Refuses a deploy before it begins. What stands in its way at AWS is left to its operation,
   * which looks again and reports it.
   */
  public void admitEarly(
      Application.Ref ref, Revision revision, PlanGate.Choice choice, boolean overwriteDrift) {
    ApplicationView view = engine.observe(ref);
    Optional<Application> application;
    Origins.Origin origin;
    try {
      application = applications.findOwn(view);
      origin = originOf(view, choice);
    } catch (WeirException e) {
      return;
    }
    if (!overwriteDrift) {
      application.ifPresent(found -> Drift.refuse(drift.of(found), "deploy " + ref.name()));
    }
    admit(ref, application, revision, choice, origin);
  }

  /** Returns what goes to S3: the revision's script, and the pins that lead it to the old state. */
  public String confirm(
      ApplicationView seen, Revision revision, PlanGate.Choice choice, OperationContext operation) {
    String sql = revision.resolved().sql();
    Optional<PlanView> view =
        admit(seen.ref(), seen.application(), revision, choice, originOf(seen, choice));
    if (view.isEmpty()) {
      operation.warn("The planner failed, so the script is not checked.");
      return sql;
    }
    Plan plan = choice.applyTo(view.get().plan());
    operation.step(
        choice.skips()
            ? "Plan: the script is valid"
            : "Plan: " + plan.verdict() + ". " + plan.summary());
    plan.tableChanges()
        .forEach(
            change -> {
              if (change.safe()) {
                operation.step(PlanGate.describe(change));
              } else {
                operation.warn("Not safe. " + PlanGate.describe(change));
              }
            });
    plan.losses().stream()
        .filter(Plan.Change::needsConsent)
        .forEach(
            change ->
                operation.warn(
                    change.operator() + " starts empty, since the request has no migrate=true."));
    plan.findings().forEach(finding -> operation.warn(finding.toString()));
    view.get()
        .drift()
        .forEach(difference -> operation.warn("Changed outside Weir: " + difference + "."));
    return plan.pins() == null ? sql : StateIds.append(sql, plan.pins());
  }

  /** A start runs what is deployed, and the snapshot may have been written by something else. */
  public void checkStart(ApplicationView view, PlanGate.Choice choice, OperationContext operation) {
    Application application = view.application().orElseThrow();
    Optional<Snapshot> snapshot =
        choice.skips()
            ? Optional.empty()
            : RestoreCheck.choose(choice.restore().snapshotName(), view.snapshots());
    if (snapshot.isEmpty()) {
      return;
    }
    Application wrote = origins.writerOf(view, snapshot.get());
    if (DeployedScript.isSame(wrote, application)) {
      checkTables(application, snapshot.get(), choice, operation);
      return;
    }
    Origins.Origin origin = origins.runBy(wrote, snapshot.get());
    Origins.Origin deployed = origins.runBy(application, null);
    PlanRequest.Script writer = origin.script();
    PlanRequest.Script script = deployed.script();
    if (writer == null || script == null) {
      if (choice.named() || choice.restore().allowNonRestoredState()) {
        return;
      }
      throw new WeirException(
          ErrorCode.STATE_AT_RISK,
          "Cannot start "
              + view.ref().name()
              + ": Weir cannot tell whether the snapshot "
              + origin.snapshotName()
              + " fits, because version "
              + (writer == null
                  ? wrote.version() + ", which wrote it,"
                  : application.version() + ", which would run,")
              + " has no script that this Weir deployed and can read. If you know that it fits, ask with restore=RESTORE_FROM_LATEST_SNAPSHOT.");
    }
    if ((script.sql() + script.addendum()).equals(writer.sql() + writer.addendum())) {
      checkTables(application, snapshot.get(), choice, operation);
      return;
    }
    Plan plan =
        planner.planForOperation(
            application.ref(),
            new PlanRequest(
                script,
                writer,
                null,
                new Lake(List.of(), snapshot.get().createdAt().toEpochMilli(), true)));
    String action =
        "start " + application.ref().name() + " from a snapshot of revision " + origin.revision();
    PlanGate.admit(
        new PlanView(
            requireNonNull(deployed.revision()),
            origin.revision(),
            origin.snapshotName(),
            drift.of(application),
            null,
            plan),
        choice,
        action);
    if (plan.pins() != null) {
      throw new WeirException(
          ErrorCode.STATE_AT_RISK,
          "Cannot "
              + action
              + ": its operators have other ids, or store their state in another form. Deploy with the same restore, which pins or migrates them.");
    }
  }

  /** For a script that restores a snapshot of its own. */
  private void checkTables(
      Application application,
      Snapshot snapshot,
      PlanGate.Choice choice,
      OperationContext operation) {
    LakeCheck.Result tables = lakeCheck.forOperation(application, snapshot);
    if (!tables.doubts().isEmpty()
        && !choice.named()
        && !choice.restore().allowNonRestoredState()) {
      int revision = application.revision().orElseThrow();
      throw new WeirException(
          ErrorCode.STATE_AT_RISK,
          "Cannot start "
              + application.ref().name()
              + " from the snapshot "
              + snapshot.name()
              + ". "
              + String.join(" ", tables.doubts())
              + " To try the restore as it is, ask with restore="
              + choice.restore().type()
              + ".",
          Map.of(
              "plan",
              new PlanView(
                  revision,
                  revision,
                  snapshot.name(),
                  drift.of(application),
                  null,
                  requireNonNull(tables.plan()))));
    }
    tables.all().forEach(operation::warn);
  }

  /** What the revision reads and writes. Empty if a plan cannot tell. */
  Optional<Plan.Replay> replayOf(Application.Ref ref, Revision revision) {
    return planOrNothing(ref, replayRequest(revision)).map(Plan::replay);
  }

  /** The same, without going ahead of other plans as an operation's does. */
  Optional<Plan.Replay> replayForDryRun(Application.Ref ref, Revision revision) {
    return Optional.ofNullable(planner.plan(ref, replayRequest(revision)).replay());
  }

  /** A plan tells what a replay does only where it has a doubt about the state. */
  private static PlanRequest replayRequest(Revision revision) {
    return new PlanRequest(
        scriptOf(revision), null, "The state is an older one.", new Lake(List.of(), null, true));
  }

  /** Whether every source of the deployed script has an end. Empty if a plan cannot tell. */
  public Optional<Boolean> isBounded(Application application) {
    return pipelines
        .revisionIn(application)
        .flatMap(
            revision ->
                planOrNothing(application.ref(), new PlanRequest(scriptOf(revision), null, null)))
        .map(Plan::bounded);
  }

  private Optional<Plan> planOrNothing(Application.Ref ref, PlanRequest request) {
    try {
      return Optional.of(planner.planForOperation(ref, request));
    } catch (WeirException e) {
      if (e.code() != ErrorCode.PLANNER_FAILED) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private Origins.Origin originOf(ApplicationView view, PlanGate.Choice choice) {
    return choice.skips() ? Origins.Origin.NONE : origins.of(view, choice.restore().snapshotName());
  }

  /** Empty if the planner failed, which only an empty start survives. */
  private Optional<PlanView> admit(
      Application.Ref ref,
      Optional<Application> application,
      Revision revision,
      PlanGate.Choice choice,
      Origins.Origin origin) {
    PlanView view;
    try {
      view = plan(ref, revision, Optional.empty(), application, origin, planner::planForOperation);
    } catch (WeirException e) {
      if (choice.skips() && e.code() == ErrorCode.PLANNER_FAILED) {
        return Optional.empty();
      }
      throw e;
    }
    PlanGate.admit(view, choice, "deploy " + ref.name() + " revision " + revision.revision());
    return Optional.of(view);
  }

  PlanView plan(
      Application.Ref ref,
      Revision revision,
      Optional<Template> unsaved,
      Optional<Application> application,
      Origins.Origin origin) {
    return plan(ref, revision, unsaved, application, origin, planner::plan);
  }

  private PlanView plan(
      Application.Ref ref,
      Revision revision,
      Optional<Template> unsaved,
      Optional<Application> application,
      Origins.Origin origin,
      BiFunction<Application.Ref, PlanRequest, Plan> call) {
    Plan plan = call.apply(ref, origin.requestFor(scriptOf(revision)));
    return new PlanView(
        revision.revision(),
        origin.revision(),
        origin.snapshotName(),
        application.map(drift::of).orElse(List.of()),
        Cost.of(
            application,
            revision.resolved().settings(),
            settings.environment(revision.resolved().environment()).region(),
            prices),
        pipelines.rendering(revision, unsaved).map(plan::inTemplate).orElse(plan));
  }

  private static PlanRequest.Script scriptOf(Revision revision) {
    Resolved resolved = revision.resolved();
    return new PlanRequest.Script(
        resolved.sql(), "", resolved.properties(), resolved.settings().parallelism());
  }
}
