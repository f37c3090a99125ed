package dev.weir.server.rollout;

import dev.weir.server.artifact.Artifacts;
import dev.weir.server.deployment.Deployments;
import dev.weir.server.deployment.Drift;
import dev.weir.server.deployment.Fallback;
import dev.weir.server.dynamodb.ClickTables;
import dev.weir.server.engine.Application;
import dev.weir.server.engine.ApplicationView;
import dev.weir.server.engine.Restore;
import dev.weir.server.engine.Snapshot;
import dev.weir.server.environment.Environment;
import dev.weir.server.environment.WeirSettings;
import dev.weir.server.operation.OperationContext;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Resolved;
import dev.weir.server.pipeline.Revision;
import dev.weir.server.plan.DeployedScript;
import dev.weir.server.plan.Plans;
import dev.weir.server.plan.RollbackPlans;
import dev.weir.server.plan.SourceRetention;
import dev.weir.server.rollout.RolloutState.Purpose;
import dev.weir.server.rollout.RolloutState.Target;
import dev.weir.sql.RuntimeJar;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.springframework.stereotype.Component;

/**
 * Does what comes before the first change: the checks, the plan, the upload and the deployment's
 * record.
 */
@Component
class Preparation {
  private final WeirSettings settings;
  private final Pipelines pipelines;
  private final ClickTables clickTables;
  private final Plans plans;
  private final RollbackPlans rollbacks;
  private final Drift drift;
  private final Artifacts artifacts;
  private final Deployments deployments;

  Preparation(
      WeirSettings settings,
      Pipelines pipelines,
      ClickTables clickTables,
      Plans plans,
      RollbackPlans rollbacks,
      Drift drift,
      Artifacts artifacts,
      Deployments deployments) {
    this.settings = settings;
    this.pipelines = pipelines;
    this.clickTables = clickTables;
    this.plans = plans;
    this.rollbacks = rollbacks;
    this.drift = drift;
    this.artifacts = artifacts;
    this.deployments = deployments;
  }

  /** Empty for a start, which runs what is deployed. */
  Optional<Target> prepare(Intent intent, ApplicationView view, OperationContext operation) {
    if (intent instanceof Intent.Deploy deploy) {
      return Optional.of(deploy(deploy, view, operation));
    }
    if (intent instanceof Intent.Rollback rollback) {
      Fallback fallback = rollbacks.admit(view, rollback.terms());
      // A rollback on probation leaves a job that is down, so it waits for no plan.
      if (rollback.verdict() == null) {
        rollbacks.tableWarnings(view, fallback).forEach(operation::warn);
      }
      return Optional.of(goBack(Purpose.ROLL_BACK, view, fallback, operation));
    }
    plans.checkStart(view, ((Intent.Start) intent).choice(), operation);
    drift
        .of(view.application().orElseThrow())
        .forEach(difference -> operation.warn("Changed outside Weir: " + difference + "."));
    return Optional.empty();
  }

  /** Weir never starts a revision that someone had stopped. */
  Target prepareUndo(ApplicationView view, Fallback fallback, OperationContext operation) {
    return goBack(
        fallback.wasRunning() ? Purpose.ROLL_BACK : Purpose.PUT_BACK, view, fallback, operation);
  }

  private Target deploy(Intent.Deploy intent, ApplicationView view, OperationContext operation) {
    Revision revision = pipelines.revision(operation.pipeline(), intent.revision());
    Resolved resolved = revision.resolved();
    resolved
        .clickTable()
        .ifPresent(
            table -> {
              operation.step("Check the DynamoDB table " + table.name());
              clickTables.check(table.region(), table.name());
            });
    String script = plans.confirm(view, revision, intent.choice(), operation);
    operation.step("Upload the runtime JAR and the script, unless they are in S3");
    Environment environment = settings.environment(resolved.environment());
    Artifacts.Artifact jar = artifacts.uploadRuntime(environment, RuntimeJar.namedIn(script));
    Map<String, String> properties = new TreeMap<>(resolved.properties());
    properties.putAll(
        DeployedScript.properties(
            revision, artifacts.uploadScript(environment, script), environment.region()));
    Application.Code code =
        new Application.Code(environment.serviceRole(), jar.bucket(), jar.key());
    Application.Spec spec =
        new Application.Spec(code, properties, resolved.settings(), intent.autoRollback());
    return new Target(
        Purpose.DEPLOY,
        deployments.add(operation.pipeline(), revision.revision(), spec),
        intent.choice().restore(),
        null);
  }

  /** The very JAR and script that wrote the snapshot, so every operator finds its state. */
  private Target goBack(
      Purpose purpose, ApplicationView view, Fallback fallback, OperationContext operation) {
    Snapshot snapshot = RollbackPlans.snapshotOf(view, fallback);
    Application.Spec spec =
        Drift.specOf(
            pipelines.revision(operation.pipeline(), fallback.revision()),
            view.version(fallback.version()));
    operation.step(
        "Roll back to revision " + fallback.revision() + " and the snapshot " + snapshot.name());
    SourceRetention.warning(Duration.between(snapshot.createdAt(), Instant.now()))
        .ifPresent(operation::warn);
    return new Target(
        purpose,
        deployments.add(operation.pipeline(), fallback.revision(), spec),
        new Restore(Restore.Type.RESTORE_FROM_CUSTOM_SNAPSHOT, snapshot.name(), false),
        fallback.deployment());
  }
}
