package dev.weir.server.lifecycle;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.managedflink.Application;
import dev.weir.server.managedflink.ManagedFlink;
import dev.weir.server.managedflink.Restore;
import dev.weir.server.managedflink.Snapshot;
import dev.weir.server.operation.Progress;
import dev.weir.server.pipeline.JobState;
import dev.weir.server.pipeline.Pipelines;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Starts, stops and snapshots a deployed pipeline. */
@Component
class Jobs {
  private final Pipelines pipelines;
  private final Applications applications;
  private final Plans plans;
  private final ManagedFlink flink;

  Jobs(Pipelines pipelines, Applications applications, Plans plans, ManagedFlink flink) {
    this.plans = plans;
    this.pipelines = pipelines;
    this.applications = applications;
    this.flink = flink;
  }

  void start(Application.Ref ref, PlanGate.Choice choice, Progress progress) {
    Application application = applications.steady(applications.requireOwn(ref), progress);
    if (application.isRunning()) {
      throw new WeirException(
          ErrorCode.WRONG_STATUS,
          "Cannot start "
              + ref.name()
              + ": it is running. To restart it with another restore, deploy.");
    }
    RestoreCheck.Verdict verdict =
        RestoreCheck.beforeStart(
            choice.restore(), flink.snapshots(ref), pipelines.jobState(ref.name()));
    plans.checkStart(application, choice);
    launch(ref, choice.restore(), verdict, progress);
  }

  /** Starts a stopped application whose restore has been checked. */
  void launch(
      Application.Ref ref, Restore restore, RestoreCheck.Verdict verdict, Progress progress) {
    verdict.warning().ifPresent(progress::warn);
    progress.step("Start the application " + verdict.source());
    JobState before = pipelines.jobState(ref.name());
    // Before the call, so that a crash of Weir cannot hide that a job has run.
    pipelines.setJobState(ref.name(), JobState.UNSAVED);
    try {
      ManagedFlink.Change change = flink.start(ref, restore);
      Application after = applications.follow(ref, change, "start " + ref.name(), progress);
      if (after.isStopped()) {
        if (change.operationId() == null) {
          throw Applications.failure(
              "start " + ref.name(), "the service gave no cause. See the application's log", after);
        }
        progress.warn("The job started and has ended already, as a job over bounded sources does.");
      }
    } catch (WeirException e) {
      if (e.code() == ErrorCode.JOB_FAILED) {
        pipelines.setJobState(ref.name(), before);
      }
      throw e;
    }
  }

  void stop(Application.Ref ref, Progress progress) {
    if (applications.steady(applications.requireOwn(ref), progress).isStopped()) {
      progress.step("The application is stopped already");
      return;
    }
    progress.step("Take a snapshot and stop the application");
    awaitStop(ref, flink.stop(ref), progress);
    pipelines.setJobState(ref.name(), JobState.SAVED);
  }

  void forceStop(Application.Ref ref, Progress progress) {
    Optional<Application> application = applications.findOwn(ref);
    if (application.isEmpty() || application.get().isStopped()) {
      progress.step("The application is not running");
      return;
    }
    progress.warn("A forced stop takes no snapshot. The state since the last one is given up.");
    progress.step("Stop the application by force");
    awaitStop(ref, flink.forceStop(ref), progress);
  }

  private void awaitStop(Application.Ref ref, ManagedFlink.Change change, Progress progress) {
    Application after = applications.follow(ref, change, "stop " + ref.name(), progress);
    if (after.isRunning()) {
      throw Applications.failure("stop " + ref.name(), "the service gave no cause", after);
    }
  }

  void snapshot(Application.Ref ref, String name, Progress progress) {
    if (applications.steady(applications.requireOwn(ref), progress).isStopped()) {
      throw new WeirException(
          ErrorCode.WRONG_STATUS, "Cannot snapshot " + ref.name() + ": it is not running.");
    }
    progress.step("Take the snapshot " + name);
    flink.createSnapshot(ref, name);
    Snapshot snapshot =
        progress.await(
            "the snapshot " + name,
            () ->
                Optional.of(flink.snapshot(ref, name))
                    .filter(found -> !found.status().equals("CREATING")));
    if (!snapshot.isReady()) {
      throw new WeirException(
          ErrorCode.SNAPSHOT_FAILED,
          "The snapshot "
              + name
              + " is "
              + snapshot.status()
              + ". The service gives no cause: see the application's log.");
    }
  }

  void delete(Application.Ref ref, @Nullable String confirmation) {
    Optional<Application> application = flink.describe(ref).filter(applications::isOwn);
    if (application.isPresent()) {
      if (!application.get().isStopped()) {
        throw new WeirException(
            ErrorCode.WRONG_STATUS,
            "Cannot delete "
                + ref.name()
                + ": it is "
                + application.get().status()
                + ". Stop it first.");
      }
      if (!ref.name().equals(confirmation)) {
        throw new WeirException(
            ErrorCode.CONFIRMATION_REQUIRED,
            "Deleting "
                + ref.name()
                + " destroys its snapshots. Confirm with ?confirm="
                + ref.name());
      }
      flink.delete(application.get());
    }
    pipelines.delete(ref.name());
  }
}
