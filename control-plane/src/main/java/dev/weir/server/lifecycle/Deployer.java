package dev.weir.server.lifecycle;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.artifact.Artifacts;
import dev.weir.server.dynamodb.ClickTables;
import dev.weir.server.environment.Environment;
import dev.weir.server.environment.WeirSettings;
import dev.weir.server.managedflink.Application;
import dev.weir.server.managedflink.ManagedFlink;
import dev.weir.server.managedflink.Restore;
import dev.weir.server.managedflink.Snapshot;
import dev.weir.server.operation.Progress;
import dev.weir.server.pipeline.JobState;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Resolved;
import dev.weir.server.pipeline.Revision;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/**
 * Takes a revision to a running job. All that can be checked is checked before the old job stops.
 */
@Component
class Deployer {
  private final WeirSettings settings;
  private final Pipelines pipelines;
  private final ClickTables clickTables;
  private final Artifacts artifacts;
  private final ManagedFlink flink;
  private final Applications applications;
  private final Plans plans;
  private final Jobs jobs;

  Deployer(
      WeirSettings settings,
      Pipelines pipelines,
      ClickTables clickTables,
      Artifacts artifacts,
      ManagedFlink flink,
      Applications applications,
      Plans plans,
      Jobs jobs) {
    this.plans = plans;
    this.settings = settings;
    this.pipelines = pipelines;
    this.clickTables = clickTables;
    this.artifacts = artifacts;
    this.flink = flink;
    this.applications = applications;
    this.jobs = jobs;
  }

  void deploy(
      Application.Ref ref,
      Revision revision,
      PlanGate.Choice choice,
      Optional<Plans.Admitted> early,
      Progress progress) {
    revision
        .resolved()
        .clickTable()
        .ifPresent(
            table -> {
              progress.step("Check the DynamoDB table " + table.name());
              clickTables.check(table.region(), table.name());
            });
    Optional<Application> existing =
        applications.findOwn(ref).map(found -> applications.steady(found, progress));
    String script = plans.confirm(ref, revision, choice, early, progress).script(revision);
    Application.Spec spec = upload(revision, script, progress);

    Restore restore = choice.restore();
    List<Snapshot> snapshots = existing.isPresent() ? flink.snapshots(ref) : List.of();
    if (existing.isPresent() && existing.get().isRunning()) {
      try {
        upgrade(
            existing.get(),
            spec,
            restore,
            RestoreCheck.beforeUpgrade(restore, snapshots),
            progress);
        return;
      } catch (WeirException e) {
        // A failing job refuses updates for want of a snapshot, which an empty start does not need.
        if (e.code() != ErrorCode.JOB_UNHEALTHY || !choice.skips()) {
          throw e;
        }
        jobs.forceStop(ref, progress);
        existing = applications.findOwn(ref);
      }
    }
    RestoreCheck.Verdict verdict =
        RestoreCheck.beforeStart(restore, snapshots, pipelines.jobState(ref.name()));
    if (existing.isPresent()) {
      update(existing.get(), spec, restore, "Update the application", progress);
    } else {
      progress.step("Create the application");
      flink.create(ref, spec, tagsOf(ref, spec));
    }
    jobs.launch(ref, restore, verdict, progress);
  }

  private void upgrade(
      Application running,
      Application.Spec spec,
      Restore restore,
      RestoreCheck.Verdict verdict,
      Progress progress) {
    verdict.warning().ifPresent(progress::warn);
    pipelines.setJobState(running.ref().name(), JobState.UNSAVED);
    if (update(running, spec, restore, "Upgrade the running job " + verdict.source(), progress)
        .isStopped()) {
      progress.warn(
          "The job is not running after the upgrade. A job over bounded sources ends by itself.");
    }
  }

  private Application.Spec upload(Revision revision, String sql, Progress progress) {
    Resolved resolved = revision.resolved();
    Environment environment = settings.environment(resolved.environment());
    progress.step("Upload the runtime JAR and the script, unless they are in S3");
    Artifacts.Artifact jar = artifacts.uploadRuntime(environment);
    Artifacts.Artifact script = artifacts.uploadScript(environment, sql);
    Map<String, String> properties = new TreeMap<>(resolved.properties());
    properties.putAll(DeployedScript.properties(revision, script, environment.region()));
    return new Application.Spec(
        environment.serviceRole(), jar.bucket(), jar.key(), properties, resolved.settings());
  }

  private Application update(
      Application before, Application.Spec spec, Restore restore, String step, Progress progress) {
    Application.Ref ref = before.ref();
    Application current =
        attach(before, "VPC", flink.attachVpc(before, spec.settings().vpc()), progress);
    current =
        attach(
            current,
            "log stream",
            flink.attachLogStream(current, spec.settings().logStreamArn()),
            progress);
    progress.step(step);
    String action = "update " + ref.name();
    Application after =
        applications.follow(ref, flink.update(current, spec, restore), action, progress);
    if (!after.properties().equals(spec.properties())) {
      throw Applications.failure(action, "the service did not keep the new version", after);
    }
    retag(after, tagsOf(ref, spec));
    return after;
  }

  private Application attach(
      Application application,
      String what,
      Optional<ManagedFlink.Change> change,
      Progress progress) {
    if (change.isEmpty()) {
      return application;
    }
    progress.step("Add or remove the " + what + ", which is an update of its own");
    return applications.follow(
        application.ref(),
        change.get(),
        "change the " + what + " of " + application.ref().name(),
        progress);
  }

  /** Removes only tags that a revision once set: others belong to someone else. */
  private void retag(Application application, Map<String, String> wanted) {
    Map<String, String> present = flink.tags(application);
    Set<String> retired =
        pipelines.revisions(application.ref().name()).stream()
            .flatMap(revision -> revision.resolved().settings().tags().keySet().stream())
            .filter(key -> present.containsKey(key) && !wanted.containsKey(key))
            .collect(Collectors.toSet());
    if (!retired.isEmpty()) {
      flink.untag(application, retired);
    }
    if (!present.entrySet().containsAll(wanted.entrySet())) {
      flink.tag(application, wanted);
    }
  }

  private static Map<String, String> tagsOf(Application.Ref ref, Application.Spec spec) {
    Map<String, String> tags = new TreeMap<>(spec.settings().tags());
    tags.put(Applications.OWNER_TAG, ref.name());
    return tags;
  }
}
