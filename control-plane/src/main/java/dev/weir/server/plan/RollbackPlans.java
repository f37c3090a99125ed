package dev.weir.server.plan;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.deployment.Deployment;
import dev.weir.server.deployment.Deployments;
import dev.weir.server.deployment.Drift;
import dev.weir.server.deployment.Fallback;
import dev.weir.server.engine.Application;
import dev.weir.server.engine.ApplicationView;
import dev.weir.server.engine.Engine;
import dev.weir.server.engine.Snapshot;
import dev.weir.server.health.Health;
import dev.weir.server.health.HealthChecker;
import dev.weir.server.operation.Operation;
import dev.weir.server.pipeline.Applications;
import dev.weir.server.pipeline.Pipelines;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Finds where a rollback goes, and what stands in its way. */
@Component
public final class RollbackPlans {
  /**
   * What a request allows.
   *
   * @param failed for a rollback on probation, the deployment that it is meant to undo
   */
  public record Terms(
      boolean allowDuplicates,
      boolean overwriteDrift,
      @Nullable Long maxAgeSeconds,
      @Nullable Long failed) {}

  private final Engine engine;
  private final Pipelines pipelines;
  private final Applications applications;
  private final Deployments deployments;
  private final Drift drift;
  private final HealthChecker healthChecker;
  private final Plans plans;
  private final LakeCheck lakeCheck;

  RollbackPlans(
      Engine engine,
      Pipelines pipelines,
      Applications applications,
      Deployments deployments,
      Drift drift,
      HealthChecker healthChecker,
      Plans plans,
      LakeCheck lakeCheck) {
    this.engine = engine;
    this.pipelines = pipelines;
    this.applications = applications;
    this.deployments = deployments;
    this.drift = drift;
    this.healthChecker = healthChecker;
    this.plans = plans;
    this.lakeCheck = lakeCheck;
  }

  RollbackPlan plan(Application.Ref ref) {
    ApplicationView view = engine.observe(ref);
    Application application = applications.requireOwn(view);
    Fallback fallback = fallbackOf(application, null);
    Snapshot snapshot = snapshotOf(view, fallback);
    Duration age = ageOf(snapshot);
    Optional<Plan.Replay> replay =
        plans.replayForDryRun(ref, pipelines.revision(ref.name(), fallback.revision()));
    LakeCheck.Result tables = lakeCheck.forDryRun(view.version(fallback.version()), snapshot);
    List<Operation.Failure> refusals = new ArrayList<>();
    for (Runnable check :
        List.<Runnable>of(
            () -> refuseDrift(application),
            () -> refuseHopeless(view, tables),
            () -> refuseDuplicates(view, fallback, snapshot, () -> replay))) {
      try {
        check.run();
      } catch (WeirException e) {
        refusals.add(new Operation.Failure(e.code().code(), e.getMessage()));
      }
    }
    return new RollbackPlan(
        fallback.revision(),
        application.revision().orElse(null),
        snapshot.name(),
        snapshot.createdAt(),
        age.toSeconds(),
        presentState(application, healthChecker.ifReadable(view)),
        replay
            .map(
                known ->
                    known.sources().stream()
                        .map(source -> SourceRetention.of(source, age))
                        .toList())
            .orElse(null),
        replay.map(Plan.Replay::sinks).orElse(null),
        refusals,
        tables.all());
  }

  /** What the Iceberg tables say against the restore. */
  public List<String> tableWarnings(ApplicationView view, Fallback fallback) {
    return lakeCheck
        .forOperation(view.version(fallback.version()), snapshotOf(view, fallback))
        .all();
  }

  private static String presentState(Application application, Optional<Health> health) {
    if (application.isStopped()) {
      return "No job runs, and its snapshots stay. The rollback starts the job.";
    }
    return health.filter(found -> found.state() == Health.State.FAILING).isPresent()
        ? "The job keeps failing, so it is stopped by force, and its state since its last snapshot is lost."
        : "The job is snapshotted first. If it cannot be, it is stopped by force, and its state since its last snapshot is lost.";
  }

  /** Refuses before the operation begins, if AWS can tell at once that it would fail. */
  public void admitEarly(Application.Ref ref, Terms terms) {
    ApplicationView view = engine.observe(ref);
    try {
      if (applications.requireOwn(view).isSteady()) {
        admit(view, terms);
      }
    } catch (WeirException e) {
      if (e.retry() == WeirException.Retry.NEVER) {
        throw e;
      }
    }
  }

  /** For Weir's own application, in a steady status. */
  public Fallback admit(ApplicationView view, Terms terms) {
    Application application = view.application().orElseThrow();
    if (!terms.overwriteDrift()) {
      refuseDrift(application);
    }
    Fallback fallback = fallbackOf(application, terms.failed());
    Snapshot snapshot = snapshotOf(view, fallback);
    Duration age = ageOf(snapshot);
    if (terms.maxAgeSeconds() != null && age.toSeconds() > terms.maxAgeSeconds()) {
      throw new WeirException(
          ErrorCode.STATE_AT_RISK,
          "Cannot roll back "
              + view.ref().name()
              + ": the snapshot "
              + snapshot.name()
              + " is "
              + SourceRetention.inWords(age)
              + " old, and the request allows "
              + terms.maxAgeSeconds()
              + " s. To keep the present state, deploy revision "
              + fallback.revision()
              + ".");
    }
    Application earlier = view.version(fallback.version());
    if (terms.failed() == null && DeployedScript.runsFirstRelease(earlier)) {
      refuseHopeless(view, lakeCheck.forOperation(earlier, snapshot));
    }
    if (!terms.allowDuplicates()) {
      refuseDuplicates(view, fallback, snapshot, () -> replayOf(view.ref(), fallback));
    }
    return fallback;
  }

  /** The job that runs is not stopped for one that cannot start. */
  private static void refuseHopeless(ApplicationView view, LakeCheck.Result tables) {
    Stream.ofNullable(tables.plan())
        .flatMap(plan -> plan.findings().stream())
        .filter(finding -> finding.code().equals(Finding.FIRST_RELEASE_CANNOT_WRITE))
        .findFirst()
        .ifPresent(
            finding -> {
              throw new WeirException(
                  ErrorCode.STATE_AT_RISK,
                  "Cannot roll back " + view.ref().name() + ": " + finding.message());
            });
  }

  private Fallback fallbackOf(Application application, @Nullable Long failed) {
    return (failed == null
            ? deployments.previousRevision(application)
            : deployments
                .heldBy(application)
                .filter(held -> held.id() == failed)
                .map(Deployment::fallback))
        .orElseThrow(
            () ->
                new WeirException(
                    ErrorCode.NOTHING_TO_ROLL_BACK,
                    "Cannot roll back "
                        + application.ref().name()
                        + ": Weir knows of no job before its last deploy, or has rolled that deploy back already. Deploy an older revision, with a snapshot of your choice."));
  }

  public static Snapshot snapshotOf(ApplicationView view, Fallback fallback) {
    view.application()
        .ifPresent(application -> RestoreCheck.requireNamedSnapshots(application, "roll back"));
    RestoreCheck.requireReadableState(view.version(fallback.version()), "roll back");
    List<Snapshot> snapshots = view.snapshots();
    // If its deploy was cut short, the snapshot was never named, and may bear the new version's
    // label.
    return fallback
        .snapshotAmong(snapshots)
        .or(
            () ->
                fallback
                    .settled(snapshots)
                    .snapshotAmong(snapshots)
                    .filter(found -> view.writerOf(found).version() == fallback.version()))
        .orElseThrow(
            () ->
                new WeirException(
                    ErrorCode.SNAPSHOT_MISSING,
                    "Cannot roll back "
                        + view.ref().name()
                        + ": the snapshot from before its last deploy is not there. Deploy revision "
                        + fallback.revision()
                        + " with a snapshot of your choice."));
  }

  private void refuseDrift(Application application) {
    Drift.refuse(drift.of(application), "roll back " + application.ref().name());
  }

  private void refuseDuplicates(
      ApplicationView view,
      Fallback fallback,
      Snapshot snapshot,
      Supplier<Optional<Plan.Replay>> replay) {
    if (!mayHaveCommitted(view, snapshot)) {
      return;
    }
    Optional<List<String>> tables =
        replay
            .get()
            .map(
                known ->
                    known.sinks().stream()
                        .filter(sink -> sink.connector().equals("iceberg") && !sink.converges())
                        .map(Plan.Rewrite::table)
                        .toList());
    if (tables.filter(List::isEmpty).isEmpty()) {
      throw new WeirException(
          ErrorCode.WOULD_DUPLICATE,
          "Cannot roll back "
              + view.ref().name()
              + ": "
              + tables
                  .map(names -> "the Iceberg tables " + names + " are appended to, so they")
                  .orElse(
                      "Weir cannot plan revision "
                          + fallback.revision()
                          + ", so it cannot tell whether that appends to Iceberg tables. Those")
              + " would get each row since the snapshot "
              + snapshot.name()
              + " twice. To keep the present state, deploy revision "
              + fallback.revision()
              + ". Or stop the job, roll those tables back to their last commit before the new job's first, and ask with allowDuplicates=true.");
    }
  }

  /** Iceberg commits only at a checkpoint, or as a job stops with a snapshot. */
  private boolean mayHaveCommitted(ApplicationView view, Snapshot target) {
    return healthChecker
            .ifReadable(view)
            .filter(health -> health.lastCheckpointAt() == null)
            .isEmpty()
        || !RestoreCheck.choose(null, view.snapshots()).equals(Optional.of(target));
  }

  private Optional<Plan.Replay> replayOf(Application.Ref ref, Fallback fallback) {
    return plans.replayOf(ref, pipelines.revision(ref.name(), fallback.revision()));
  }

  private static Duration ageOf(Snapshot snapshot) {
    Duration age = Duration.between(snapshot.createdAt(), Instant.now());
    return age.isNegative() ? Duration.ZERO : age;
  }
}
