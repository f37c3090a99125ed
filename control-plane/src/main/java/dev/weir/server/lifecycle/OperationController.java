package dev.weir.server.lifecycle;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.api.Faults;
import dev.weir.server.api.Listing;
import dev.weir.server.lifecycle.Requests.DeployRequest;
import dev.weir.server.lifecycle.Requests.SnapshotRequest;
import dev.weir.server.lifecycle.Requests.StartRequest;
import dev.weir.server.lifecycle.Requests.StopRequest;
import dev.weir.server.managedflink.Application;
import dev.weir.server.managedflink.ManagedFlink;
import dev.weir.server.managedflink.Restore;
import dev.weir.server.managedflink.Snapshot;
import dev.weir.server.operation.Operation;
import dev.weir.server.operation.Operations;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Revision;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.net.URI;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1")
@Tag(
    name = "Operations",
    description =
        "Each POST answers 202 with an operation. Read it until its status is not RUNNING.")
class OperationController {
  private static final DateTimeFormatter SNAPSHOT_NAME =
      DateTimeFormatter.ofPattern("'weir-'uuuuMMdd-HHmmss-SSS", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  private final Pipelines pipelines;
  private final Operations operations;
  private final Deployer deployer;
  private final Plans plans;
  private final Jobs jobs;
  private final ManagedFlink flink;

  OperationController(
      Pipelines pipelines,
      Operations operations,
      Deployer deployer,
      Plans plans,
      Jobs jobs,
      ManagedFlink flink) {
    this.plans = plans;
    this.pipelines = pipelines;
    this.operations = operations;
    this.deployer = deployer;
    this.jobs = jobs;
    this.flink = flink;
  }

  @PostMapping("/pipelines/{name}/deploy")
  @ResponseStatus(HttpStatus.ACCEPTED)
  @io.swagger.v3.oas.annotations.Operation(
      summary = "Deploy",
      description =
          "Renders, plans, checks the DynamoDB table, uploads, creates or updates the application, and starts it. A running job is snapshotted and restarted. Answers 422 for a script with errors, and 409 with the plan if state would be lost and the request does not choose how to restore.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content =
                  @Content(
                      examples = {
                        @ExampleObject(name = "Keep state", value = Examples.AS_PLANNED),
                        @ExampleObject(name = "From a named snapshot", value = Examples.CUSTOM),
                        @ExampleObject(name = "Start empty", value = Examples.SKIP),
                        @ExampleObject(
                            name = "Give up what the plan drops or resets",
                            value = Examples.DROP)
                      })))
  ResponseEntity<Operation> deploy(
      @PathVariable @PipelineName String name,
      @RequestBody(required = false) @Nullable DeployRequest body) {
    DeployRequest request = requireNonNullElse(body, DeployRequest.DEFAULTS);
    Application.Ref ref = pipelines.application(name);
    PlanGate.Choice choice = request.toChoice();
    Restore restore = choice.restore();
    operations.requireIdle(name);
    Revision revision =
        request.revision() == null
            ? pipelines.refresh(name)
            : pipelines.revision(name, request.revision());
    Optional<Plans.Admitted> plan = plans.admitEarly(ref, revision, choice);
    DeployRequest full =
        new DeployRequest(
            revision.revision(),
            restore.type(),
            restore.snapshotName(),
            restore.allowNonRestoredState());
    return accepted(
        operations.begin(
            name,
            Operation.Type.DEPLOY,
            full,
            progress -> deployer.deploy(ref, revision, choice, plan, progress)));
  }

  @PostMapping("/pipelines/{name}/start")
  @ResponseStatus(HttpStatus.ACCEPTED)
  @io.swagger.v3.oas.annotations.Operation(
      summary = "Start",
      description = "Starts a stopped pipeline with the revision that was deployed last.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content =
                  @Content(
                      examples = {
                        @ExampleObject(name = "Keep state", value = Examples.LATEST),
                        @ExampleObject(name = "From a named snapshot", value = Examples.CUSTOM),
                        @ExampleObject(name = "Start empty", value = Examples.SKIP)
                      })))
  ResponseEntity<Operation> start(
      @PathVariable @PipelineName String name,
      @RequestBody(required = false) @Nullable StartRequest body) {
    Application.Ref ref = pipelines.application(name);
    PlanGate.Choice choice =
        requireNonNullElse(body, new StartRequest(null, null, null)).toChoice();
    Restore restore = choice.restore();
    StartRequest full =
        new StartRequest(restore.type(), restore.snapshotName(), restore.allowNonRestoredState());
    return accepted(
        operations.begin(
            name, Operation.Type.START, full, progress -> jobs.start(ref, choice, progress)));
  }

  @PostMapping("/pipelines/{name}/stop")
  @ResponseStatus(HttpStatus.ACCEPTED)
  @io.swagger.v3.oas.annotations.Operation(
      summary = "Stop",
      description =
          "Takes a snapshot and stops. A forced stop takes none, and interrupts any other operation.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content =
                  @Content(
                      examples = {
                        @ExampleObject(name = "Graceful", value = Examples.GRACEFUL),
                        @ExampleObject(name = "Forced", value = Examples.FORCED)
                      })))
  ResponseEntity<Operation> stop(
      @PathVariable @PipelineName String name,
      @RequestBody(required = false) @Nullable StopRequest body) {
    Application.Ref ref = pipelines.application(name);
    StopRequest full = new StopRequest(body != null && Boolean.TRUE.equals(body.force()));
    return accepted(
        Boolean.TRUE.equals(full.force())
            ? operations.interrupt(
                name, Operation.Type.STOP, full, progress -> jobs.forceStop(ref, progress))
            : operations.begin(
                name, Operation.Type.STOP, full, progress -> jobs.stop(ref, progress)));
  }

  @PostMapping("/pipelines/{name}/snapshots")
  @ResponseStatus(HttpStatus.ACCEPTED)
  @io.swagger.v3.oas.annotations.Operation(
      summary = "Take a snapshot",
      description = "The job goes on running.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content = @Content(examples = @ExampleObject(Examples.SNAPSHOT))))
  ResponseEntity<Operation> takeSnapshot(
      @PathVariable @PipelineName String name,
      @RequestBody(required = false) @Nullable SnapshotRequest body) {
    Application.Ref ref = pipelines.application(name);
    String snapshot =
        body == null || body.name() == null ? SNAPSHOT_NAME.format(Instant.now()) : body.name();
    Faults faults = new Faults();
    faults.checkName("name", snapshot);
    faults.throwIfAny("take the snapshot");
    return accepted(
        operations.begin(
            name,
            Operation.Type.SNAPSHOT,
            new SnapshotRequest(snapshot),
            progress -> jobs.snapshot(ref, snapshot, progress)));
  }

  @GetMapping("/pipelines/{name}/snapshots")
  @io.swagger.v3.oas.annotations.Operation(
      summary = "List snapshots",
      description = "The newest first, with those that stops and upgrades took.")
  Listing<Snapshot> listSnapshots(@PathVariable @PipelineName String name) {
    Application.Ref ref = pipelines.application(name);
    return new Listing<>(flink.describe(ref).isPresent() ? flink.snapshots(ref) : List.of());
  }

  @GetMapping("/pipelines/{name}/operations")
  @io.swagger.v3.oas.annotations.Operation(
      summary = "List operations",
      description = "The newest first.")
  Listing<Operation> listOperations(@PathVariable @PipelineName String name) {
    pipelines.latest(name);
    return new Listing<>(operations.of(name));
  }

  @GetMapping("/operations/{id}")
  @io.swagger.v3.oas.annotations.Operation(
      summary = "Read an operation",
      description = "Its steps so far, its warnings, and the root cause if it failed.")
  Operation getOperation(@PathVariable @Parameter(example = "1") long id) {
    return operations.get(id);
  }

  private static ResponseEntity<Operation> accepted(Operation operation) {
    return ResponseEntity.accepted()
        .location(URI.create("/api/v1/operations/" + operation.id()))
        .body(operation);
  }
}
