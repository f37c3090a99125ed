package dev.weir.sandbox.managedflink;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.flink.JobRun;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Instant;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One application: which call is legal in which status, and what it sets going. */
final class Application implements AutoCloseable {
  /** There is no FAILED: a failed start ends in READY, and a failing job stays RUNNING. */
  enum Status {
    READY,
    STARTING,
    RUNNING,
    UPDATING,
    ROLLING_BACK,
    STOPPING,
    FORCE_STOPPING,
    MAINTENANCE,
    AUTOSCALING,
    DELETING
  }

  private interface Work {
    void run() throws IOException, InterruptedException;
  }

  private final String name;
  private final Engine engine;
  private final Set<Variant> variants;
  private final Instant created = Instant.now();
  private final Tags tags = new Tags();
  private final Snapshots snapshots = new Snapshots();
  private final Operations operations = new Operations();

  /** Runs one transition after another, and looks at the job in between. */
  private final ScheduledExecutorService worker = Executors.newSingleThreadScheduledExecutor();

  private final Versions versions;
  private Status status = Status.READY;

  private Restore restore = Restore.DEFAULT;
  private boolean rolledBack;
  private String maintenanceStart = "06:00";

  /** The parallelism that autoscaling has chosen, or 0. */
  private int scaledTo;

  private @Nullable String operationId;
  private Future<?> transition = CompletableFuture.completedFuture(null);

  Application(String name, ObjectNode request, Engine engine, Set<Variant> variants) {
    this.variants = variants;
    this.name = name;
    this.engine = engine;
    versions = new Versions(Version.first(request));
    engine.checkCode(versions.current());
    tags.add(request.path("Tags"));
    worker.scheduleWithFixedDelay(this::watch, 500, 500, TimeUnit.MILLISECONDS);
  }

  String arn() {
    return "arn:aws:kinesisanalytics:" + Account.REGION + ":" + Account.ID + ":application/" + name;
  }

  Tags tags() {
    return tags;
  }

  Snapshots snapshots() {
    return snapshots;
  }

  Operations operations() {
    return operations;
  }

  synchronized ObjectNode describe() {
    ObjectNode detail =
        versions
            .current()
            .describe()
            .put("ApplicationARN", arn())
            .put("ApplicationName", name)
            .put(
                "ApplicationStatus",
                status == Status.RUNNING
                        && rolledBack
                        && variants.contains(Variant.SHOWS_ROLLED_BACK)
                    ? "ROLLED_BACK"
                    : status.name())
            .put("ApplicationMode", "STREAMING")
            .put("ConditionalToken", versions.token())
            .put("CreateTimestamp", JsonApi.timestamp(created));
    versions
        .previous()
        .ifPresent(previous -> detail.put("ApplicationVersionUpdatedFrom", previous.id()));
    detail
        .withObjectProperty("ApplicationConfigurationDescription")
        .set("RunConfigurationDescription", restore.describe());
    detail.set("ApplicationMaintenanceConfigurationDescription", maintenance());
    if (scaledTo > 0) {
      ((ObjectNode) detail.findPath("ParallelismConfigurationDescription"))
          .put("CurrentParallelism", scaledTo);
    }
    return JsonApi.object().set("ApplicationDetail", detail);
  }

  synchronized ObjectNode updateMaintenance(ObjectNode request) {
    expect(Status.READY, Status.RUNNING);
    maintenanceStart =
        Rules.text(
            request.path("ApplicationMaintenanceConfigurationUpdate"),
            "ApplicationMaintenanceWindowStartTimeUpdate",
            "([01][0-9]|2[0-3]):[0-5][0-9]");
    return JsonApi.object()
        .put("ApplicationARN", arn())
        .set("ApplicationMaintenanceConfigurationDescription", maintenance());
  }

  private ObjectNode maintenance() {
    return JsonApi.object()
        .put("ApplicationMaintenanceWindowStartTime", maintenanceStart)
        .put(
            "ApplicationMaintenanceWindowEndTime",
            LocalTime.parse(maintenanceStart).plusHours(8).toString());
  }

  synchronized void scaleTo(int parallelism) throws IOException, InterruptedException {
    scaledTo = Math.min(parallelism, engine.job().maxParallelism());
  }

  synchronized ObjectNode describeVersion(ObjectNode request) {
    long id = request.path("ApplicationVersionId").asLong();
    Version found =
        versions
            .find(id)
            .orElseThrow(
                () ->
                    new AwsError(
                        "ResourceNotFoundException", name + " has no version " + id + "."));
    ObjectNode detail =
        describe()
            .withObjectProperty("ApplicationDetail")
            .retain("ApplicationARN", "ApplicationName", "ApplicationStatus", "CreateTimestamp");
    return JsonApi.object().set("ApplicationVersionDetail", detail.setAll(found.describe()));
  }

  synchronized ObjectNode start(ObjectNode request) {
    expect(Status.READY);
    Restore asked = checked(Restore.of(request.path("RunConfiguration")));
    restore = asked;
    Version starting = versions.current();
    return begin("StartApplication", Status.STARTING, Status.RUNNING, () -> run(starting, asked));
  }

  synchronized ObjectNode stop(ObjectNode request) {
    if (request.path("Force").asBoolean()) {
      expect(Status.STARTING, Status.UPDATING, Status.STOPPING, Status.AUTOSCALING, Status.RUNNING);
      if (operationId != null) {
        operations.end(operationId, "CANCELLED");
      }
      transition.cancel(true);
      engine.kill();
      return begin("StopApplication", Status.FORCE_STOPPING, Status.READY, engine::kill);
    }
    expect(Status.RUNNING);
    return begin(
        "StopApplication", Status.STOPPING, Status.READY, halt("STOP", versions.current()));
  }

  synchronized ObjectNode update(ObjectNode request) {
    JsonNode run = request.path("RunConfigurationUpdate");
    Rules.require(
        status != Status.READY || !run.has("ApplicationRestoreConfiguration"),
        "ApplicationRestoreConfiguration can be updated only while the application is RUNNING.");
    return change("UpdateApplication", request, current -> current.updatedBy(request));
  }

  /** Makes a new version. A running job is snapshotted and restarted on it. */
  synchronized ObjectNode change(
      String operation, ObjectNode request, UnaryOperator<Version> edit) {
    expect(Status.READY, Status.RUNNING);
    versions.checkCurrent(request);
    Version next = edit.apply(versions.current());
    engine.checkCode(next);
    if (request.findValue("ParallelismUpdate") != null) {
      scaledTo = 0;
    }
    if (status == Status.READY) {
      versions.add(next);
      // The service may give no operation id here, so a caller must not count on one.
      begin(operation, Status.UPDATING, Status.READY, () -> Thread.sleep(200));
      return describe();
    }
    Restore asked = checked(Restore.of(request.path("RunConfigurationUpdate")));
    boolean snapshotted =
        operation.equals("UpdateApplication")
            || variants.contains(Variant.SNAPSHOTS_BEFORE_AN_ATTACHMENT);
    Work halt = snapshotted ? halt("UPDATE", next) : engine::kill;
    versions.add(next);
    restore = asked;
    boolean limitsScaling =
        variants.contains(Variant.FAILS_PAST_THE_LOWEST_MAX_PARALLELISM)
            && !asked.type().startsWith("SKIP");
    Work restart =
        () -> {
          int limit = limitsScaling ? engine.job().maxParallelism() : Integer.MAX_VALUE;
          halt.run();
          if (request.findPath("ParallelismUpdate").asInt() > limit) {
            throw new IOException(
                "The parallelism is above the job's maxParallelism, " + limit + ".");
          }
          run(next, asked);
        };
    return begin(operation, Status.UPDATING, Status.RUNNING, restart).setAll(describe());
  }

  synchronized ObjectNode rollback(ObjectNode request) {
    expect(Status.UPDATING, Status.RUNNING);
    versions.checkCurrent(request);
    if (versions.previous().isEmpty() || snapshots.savepointFor(Restore.DEFAULT) == null) {
      throw new AwsError(
          "InvalidRequestException", "There is no version and snapshot to roll back to.");
    }
    if (operationId != null) {
      operations.end(operationId, "CANCELLED");
    }
    transition.cancel(true);
    return rollBackTo(versions.previous().orElseThrow(), "RollbackApplication").setAll(describe());
  }

  synchronized ObjectNode createSnapshot(ObjectNode request) {
    String snapshot = Rules.text(request, "SnapshotName", Snapshots.NAME);
    expect(Status.RUNNING);
    versions.current().checkSnapshotsByName();
    snapshots.checkRoomFor(snapshot);
    JobRun job = healthyJob();
    snapshots.begin(snapshot, versions.current().id(), versions.current().runtime());
    worker.execute(
        () -> {
          try {
            snapshots.end(snapshot, job.savepoint(engine.savepoints()));
          } catch (IOException | InterruptedException e) {
            // The service gives no reason either.
            snapshots.end(snapshot, null);
          }
        });
    return JsonApi.object();
  }

  /** Restarts the job as the service does by itself. The status lasts until the hook returns. */
  synchronized void restart(Status during, Runnable hook) {
    expect(Status.RUNNING);
    Version running = versions.current();
    Work halt = halt(during.name(), running);
    begin(
        during.name(),
        during,
        Status.RUNNING,
        () -> {
          halt.run();
          hook.run();
          run(running, Restore.DEFAULT);
        });
  }

  synchronized void expectRunning() {
    expect(Status.RUNNING);
  }

  synchronized JobRun job() {
    try {
      return engine.job();
    } catch (IOException e) {
      throw new AwsError("ResourceInUseException", name + " has no job.");
    }
  }

  synchronized Optional<JobRun> runningJob() {
    return status == Status.RUNNING ? Optional.of(job()) : Optional.empty();
  }

  /** Sources disagree on whether a running application can be deleted, so it cannot here. */
  synchronized void delete(ObjectNode request, Runnable whenGone) {
    Rules.sameTime(request, "CreateTimestamp", created);
    expect(Status.READY);
    status = Status.DELETING;
    worker.scheduleWithFixedDelay(
        () -> {
          if (!variants.contains(Variant.DELETES_SLOWLY)) {
            whenGone.run();
          }
        },
        300,
        100,
        TimeUnit.MILLISECONDS);
  }

  private void run(Version what, Restore how) throws IOException, InterruptedException {
    snapshots.checkReadable(how, what.runtime());
    engine.run(what, snapshots.savepointFor(how), how.allowNonRestoredState());
  }

  /** The work that ends the job, with a system snapshot if the given settings ask for one. */
  private Work halt(String reason, Version settings) {
    if (!settings.takesSnapshots()) {
      return engine::kill;
    }
    JobRun job = healthyJob();
    Version running = versions.current();
    long label =
        (variants.contains(Variant.LABELS_AN_UPDATES_SNAPSHOT_AS_NEW) ? settings : running).id();
    return () -> {
      String snapshot = reason + "-" + name + "-" + System.currentTimeMillis();
      String savepoint = null;
      snapshots.begin(snapshot, label, running.runtime());
      try {
        savepoint = job.stop(engine.savepoints());
      } finally {
        snapshots.end(snapshot, savepoint);
      }
      engine.kill();
    };
  }

  private ObjectNode rollBackTo(Version target, String operation) {
    Version restored = new Version(versions.current().id() + 1, target.settings());
    versions.add(restored);
    restore = Restore.DEFAULT;
    return begin(
        operation, Status.ROLLING_BACK, Status.RUNNING, () -> run(restored, Restore.DEFAULT));
  }

  private ObjectNode begin(String operation, Status during, Status after, Work work) {
    boolean changes = during == Status.UPDATING || during == Status.ROLLING_BACK;
    String id =
        operations.begin(
            operation,
            changes ? versions.previous().orElseThrow().id() : versions.current().id(),
            versions.current().id());
    status = during;
    rolledBack = during == Status.ROLLING_BACK;
    operationId = id;
    transition =
        worker.submit(
            () -> {
              try {
                work.run();
                succeed(id, after);
              } catch (IOException | InterruptedException | RuntimeException e) {
                fail(id, requireNonNullElse(e.getMessage(), e.toString()));
              }
            });
    return JsonApi.object().put("OperationId", id);
  }

  private synchronized void succeed(String id, Status after) {
    if (id.equals(operationId)) {
      operationId = null;
      status = after;
      operations.end(id, "SUCCESSFUL");
    }
  }

  private synchronized void fail(String id, String causes) {
    if (!id.equals(operationId)) {
      return;
    }
    engine.kill();
    if (variants.contains(Variant.HANGS_AFTER_A_FAILED_START)
        && (status == Status.STARTING || status == Status.UPDATING)) {
      return;
    }
    if (status == Status.UPDATING && versions.current().rollsBack()) {
      rollBackTo(versions.previous().orElseThrow(), "SystemRollbackApplication");
    } else {
      operationId = null;
      status = Status.READY;
    }
    operations.fail(
        id,
        variants.contains(Variant.CUTS_OFF_THE_ROOT_CAUSE)
            ? Operations.head(Operations.wrapped(causes))
            : Operations.tail(causes),
        operationId);
  }

  /** A job that ends takes the application to READY. A lost task manager is replaced. */
  private synchronized void watch() {
    if (status == Status.RUNNING && !isAlive()) {
      engine.kill();
      status = Status.READY;
    }
  }

  private boolean isAlive() {
    try {
      engine.job().reviveTaskManager();
      return !engine.job().hasEnded();
    } catch (ConnectException e) {
      return false;
    } catch (IOException | InterruptedException e) {
      // One failed look says nothing about the job.
      return true;
    }
  }

  private JobRun healthyJob() {
    String reason = "The application is currently experiencing downtime.";
    try {
      if (engine.job().isHealthy()) {
        return engine.job();
      }
    } catch (IOException | InterruptedException e) {
      reason = e.toString();
    }
    throw new AwsError(
        "InvalidApplicationConfigurationException",
        "Failed to take snapshot for the application " + name + " at this moment. " + reason);
  }

  private Restore checked(Restore asked) {
    if (asked.type().equals(Restore.CUSTOM)) {
      versions.current().checkSnapshotsByName();
    }
    snapshots.savepointFor(asked);
    return asked;
  }

  private void expect(Status... legal) {
    if (!List.of(legal).contains(status)) {
      throw new AwsError(
          "ResourceInUseException",
          "Application "
              + name
              + " is "
              + status
              + ". This call needs "
              + Arrays.toString(legal)
              + ".");
    }
  }

  @Override
  public void close() {
    worker.shutdownNow();
    engine.kill();
  }
}
