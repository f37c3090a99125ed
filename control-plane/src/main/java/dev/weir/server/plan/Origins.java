package dev.weir.server.plan;

import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.server.artifact.Artifacts;
import dev.weir.server.deployment.Deployments;
import dev.weir.server.engine.Application;
import dev.weir.server.engine.ApplicationView;
import dev.weir.server.engine.Snapshot;
import dev.weir.server.environment.WeirSettings;
import dev.weir.server.pipeline.JobState;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Revision;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Finds the script that wrote the state which a restore would load. */
@Component
public class Origins {
  /**
   * With neither a script nor a doubt, there is no state.
   *
   * @param snapshot null for the one that an upgrade takes of the running job
   */
  record Origin(
      @Nullable Integer revision,
      @Nullable Snapshot snapshot,
      PlanRequest.@Nullable Script script,
      @Nullable String doubt) {
    static final Origin NONE = new Origin(null, null, null, null);

    @Nullable String snapshotName() {
      return snapshot == null ? null : snapshot.name();
    }

    /** A plan's request for a script that is to restore this state. */
    PlanRequest requestFor(PlanRequest.Script next) {
      return new PlanRequest(
          next,
          script,
          doubt,
          new Lake(
              List.of(), snapshot == null ? null : snapshot.createdAt().toEpochMilli(), false));
    }
  }

  private final WeirSettings settings;
  private final Pipelines pipelines;

  private final Artifacts artifacts;
  private final Deployments deployments;

  Origins(
      WeirSettings settings, Pipelines pipelines, Artifacts artifacts, Deployments deployments) {
    this.settings = settings;
    this.pipelines = pipelines;
    this.artifacts = artifacts;
    this.deployments = deployments;
  }

  /** What Weir saved as it took the snapshot goes before what the engine makes of it. */
  public Application writerOf(ApplicationView view, Snapshot snapshot) {
    return deployments
        .writerOf(view.ref().name(), snapshot)
        .map(view::version)
        .orElseGet(() -> view.writerOf(snapshot));
  }

  /** A null name means the latest state. */
  Origin of(ApplicationView view, @Nullable String snapshotName) {
    Optional<Application> live =
        view.application().filter(found -> !found.isStopped() && !found.isDeleting());
    if (snapshotName == null && live.isPresent()) {
      return runBy(live.get(), null);
    }
    Optional<Snapshot> snapshot = RestoreCheck.choose(snapshotName, view.snapshots());
    if (snapshot.isPresent()) {
      return runBy(writerOf(view, snapshot.get()), snapshot.get());
    }
    return pipelines.jobState(view.ref().name()) == JobState.NONE
        ? Origin.NONE
        : new Origin(null, null, null, "The pipeline has run, but has no snapshot to restore.");
  }

  Origin runBy(Application application, @Nullable Snapshot snapshot) {
    Optional<Revision> revision = pipelines.revisionIn(application);
    Optional<PlanRequest.Script> script =
        revision.flatMap(
            found ->
                DeployedScript.of(
                    application,
                    found,
                    hash ->
                        artifacts.downloadScript(
                            settings.environment(found.resolved().environment()), hash)));
    return script.isPresent()
        ? new Origin(revision.orElseThrow().revision(), snapshot, script.get(), null)
        : new Origin(
            null,
            snapshot,
            null,
            "The state was written by version "
                + application.version()
                + " of the application, whose script is not one that this Weir deployed and can read.");
  }
}
