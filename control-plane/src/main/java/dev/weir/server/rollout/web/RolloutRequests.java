package dev.weir.server.rollout.web;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.api.Faults;
import dev.weir.server.engine.Restore;
import dev.weir.server.operation.NewOperation;
import dev.weir.server.operation.Operation;
import dev.weir.server.operation.OperationRequests;
import dev.weir.server.operation.OperationRequests.Caller;
import dev.weir.server.operation.Operations;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Revision;
import dev.weir.server.plan.DeployRequest;
import dev.weir.server.plan.PlanGate;
import dev.weir.server.plan.Plans;
import dev.weir.server.plan.RollbackPlans;
import dev.weir.server.plan.StartRequest;
import dev.weir.server.rollout.Intent;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Component;

/** Turns a request into a rollout's intent, and refuses at once what can be seen to fail. */
@Component
public final class RolloutRequests {
  record StopRequest(
      @Schema(description = "Stop at once, with no snapshot.", defaultValue = "false")
          @Nullable Boolean force) {}

  record RollbackRequest(
      @Schema(
              description = "Go on though an Iceberg table that is appended to gets rows twice.",
              defaultValue = "false")
          @Nullable Boolean allowDuplicates,
      @Schema(description = DeployRequest.DRIFT, defaultValue = "false")
          @Nullable Boolean overwriteDrift,
      @Schema(
              description = "Refuse if the snapshot is older than this. Left out, any age will do.",
              minimum = "1")
          @Nullable Long maxAgeSeconds) {}

  private final Pipelines pipelines;
  private final Operations operations;
  private final OperationRequests requests;
  private final Plans plans;
  private final RollbackPlans rollbacks;

  RolloutRequests(
      Pipelines pipelines,
      Operations operations,
      OperationRequests requests,
      Plans plans,
      RollbackPlans rollbacks) {
    this.pipelines = pipelines;
    this.operations = operations;
    this.requests = requests;
    this.plans = plans;
    this.rollbacks = rollbacks;
  }

  ResponseEntity<Operation> deploy(Caller caller, DeployRequest request) {
    String name = caller.pipeline();
    return requests.accept(
        caller,
        request,
        () -> {
          PlanGate.Choice choice = request.toChoice();
          operations.requireIdle(name);
          Revision revision =
              request.revision() == null
                  ? pipelines.refresh(name)
                  : pipelines.revision(name, request.revision());
          Intent.Deploy intent =
              new Intent.Deploy(
                  revision.revision(),
                  choice,
                  Boolean.TRUE.equals(request.overwriteDrift()),
                  requireNonNullElse(request.autoRollback(), revision.asked().rollsBack()));
          plans.admitEarly(pipelines.application(name), revision, choice, intent.overwriteDrift());
          Restore restore = choice.restore();
          DeployRequest full =
              new DeployRequest(
                  intent.revision(),
                  restore.type(),
                  restore.snapshotName(),
                  restore.allowNonRestoredState(),
                  intent.overwriteDrift(),
                  intent.autoRollback(),
                  choice.migrate());
          return caller.asks(Operation.Type.DEPLOY, full, intent);
        });
  }

  ResponseEntity<Operation> start(Caller caller, StartRequest request) {
    return requests.accept(
        caller,
        request,
        () -> {
          PlanGate.Choice choice = request.toChoice();
          Restore restore = choice.restore();
          return caller.asks(
              Operation.Type.START,
              new StartRequest(
                  restore.type(), restore.snapshotName(), restore.allowNonRestoredState()),
              new Intent.Start(restore, choice.named()));
        });
  }

  ResponseEntity<Operation> stop(Caller caller, StopRequest request) {
    Intent.Stop intent = new Intent.Stop(Boolean.TRUE.equals(request.force()));
    StopRequest full = new StopRequest(intent.force());
    NewOperation stop = caller.asks(Operation.Type.STOP, full, intent);
    return intent.force()
        ? requests.interrupt(caller, full, stop)
        : requests.accept(caller, full, () -> stop);
  }

  ResponseEntity<Operation> rollBack(Caller caller, RollbackRequest request) {
    return requests.accept(
        caller,
        request,
        () -> {
          Long maxAge = request.maxAgeSeconds();
          if (maxAge != null && maxAge < 1) {
            Faults faults = new Faults();
            faults.add("maxAgeSeconds", "must be at least 1.");
            throw faults.toException("roll back");
          }
          Intent.Rollback intent =
              new Intent.Rollback(
                  Boolean.TRUE.equals(request.allowDuplicates()),
                  Boolean.TRUE.equals(request.overwriteDrift()),
                  null,
                  maxAge);
          operations.requireIdle(caller.pipeline());
          rollbacks.admitEarly(pipelines.application(caller.pipeline()), intent.terms());
          return caller.asks(
              Operation.Type.ROLLBACK,
              new RollbackRequest(intent.allowDuplicates(), intent.overwriteDrift(), maxAge),
              intent);
        });
  }

  /** For a deployment that fails on probation. The key allows one try, whatever comes of it. */
  public void rollBackAutomatically(String pipeline, Intent.Verdict verdict) {
    operations.begin(
        new NewOperation(
            pipeline,
            Operation.Type.ROLLBACK,
            new RollbackRequest(true, false, null),
            new Intent.Rollback(true, false, verdict, null),
            NewOperation.WEIR),
        Optional.of(new NewOperation.Key("weir:probation-" + verdict.deployment(), "")));
  }
}
