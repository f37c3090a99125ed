package dev.weir.server.rollout;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.dashboard.JobReading;
import dev.weir.server.engine.Application;
import dev.weir.server.health.Health;
import dev.weir.server.health.Readiness;
import dev.weir.server.operation.Outcome;
import dev.weir.server.rollout.RolloutState.Purpose;
import dev.weir.server.rollout.Transition.Effect;
import java.time.Duration;
import java.util.Optional;

/** Decides whether a job that has been started works. RUNNING alone says nothing about that. */
final class Verification {
  private static final String EVIDENCE =
      "the job's first checkpoint, and for its sources to reach their systems";

  private Verification() {}

  /** The step is saved before the first look at the job. */
  static Step begin(Transition t, int revision) {
    t.note("Wait for a checkpoint of the job of revision " + revision);
    return t.enter(RolloutState.Phase.VERIFY);
  }

  static Step verify(Transition t) {
    Application application = t.application();
    if (application.isStopped()) {
      requireFinished(t);
      return succeed(t);
    }
    if (!application.isRunning()) {
      return t.await(EVIDENCE);
    }
    if (t.target != null
        && application
            .deployment()
            .filter(held -> held != t.target().id() && !held.equals(t.target().original()))
            .isPresent()) {
      throw Transition.jobFailed(
          action(t), "the application has been given another configuration meanwhile");
    }
    Health health = read(t);
    JobReading job = t.seen.engine().job();
    Readiness readiness = t.readiness().next(job, health, t.limits.crashLoopFailures());
    if (readiness.failure().isPresent()) {
      // A start is not undone: the job comes up by itself if the cause is an outage.
      throw Transition.jobFailed(
          action(t),
          readiness.failure().get().replaceFirst("\\.$", "")
              + (t.target == null
                  ? ". The application is RUNNING, and its job keeps trying. Mend the cause, or stop it with force=true"
                  : ""));
    }
    if (health.state() == Health.State.RECOVERING && health.rootException() != null) {
      t.warn("The job has failed and restarts.");
    }
    if (readiness.ready()) {
      health.problems().forEach(problem -> t.warn(problem.message()));
      if (cannotAutoscale(application, job)) {
        t.warn(
            "Autoscaling is on, but Managed Flink will not scale this job: its Iceberg committer has a max parallelism of 1, from the snapshot or the JAR of an earlier release. See docs/iceberg-restores.md for the way to lift that.");
      }
      return succeed(t);
    }
    if (job.lastCheckpoint() != null) {
      job.unprovenSources()
          .forEach(
              source ->
                  t.note(
                      "Wait for the source "
                          + source
                          + " to reach its system and take its splits"));
    }
    return t.await(EVIDENCE, readiness, "");
  }

  /** The service scales only up to the lowest max parallelism among a job's operators. */
  private static boolean cannotAutoscale(Application application, JobReading job) {
    return application.setting("autoScaling").equals(Optional.of("true"))
        && job.vertices().stream()
            .anyMatch(
                vertex ->
                    vertex.maxParallelism() == 1
                        && vertex.name().matches("(?s).*Iceberg(FilesCommitter|Sink).*"));
  }

  private static Health read(Transition t) {
    try {
      return t.seen.health();
    } catch (WeirException e) {
      if (e.retry() != WeirException.Retry.NEVER) {
        throw e;
      }
      throw new WeirException(
          ErrorCode.HEALTH_UNKNOWN,
          "The job is running, but Weir cannot tell whether it works. " + e.getMessage());
    }
  }

  /** The status is the same whether the job has done its work, has died or was stopped. */
  private static void requireFinished(Transition t) {
    if (t.seen.engine().wasStoppedOnRequest()) {
      throw new WeirException(
          ErrorCode.INTERRUPTED,
          "Cannot " + action(t) + ": someone stopped it outside Weir. The application is READY.");
    }
    Optional<Boolean> bounded = t.seen.isBounded();
    if (bounded.isEmpty()) {
      throw new WeirException(
          ErrorCode.HEALTH_UNKNOWN,
          "The job has ended, and Weir cannot tell whether its sources have an end. See the application's log.");
    }
    if (!bounded.get()) {
      throw Transition.jobFailed(
          action(t),
          "the job has ended, though it reads a source that has no end. See the application's log");
    }
    if (t.readiness().unrecovered().isPresent()) {
      throw new WeirException(
          ErrorCode.HEALTH_UNKNOWN,
          "The job has ended after a failure, and Weir cannot tell whether it has done its work: "
              + t.readiness().unrecovered().get());
    }
    t.warn("The job has ended already, as a job over bounded sources does.");
  }

  private static Step succeed(Transition t) {
    if (t.target != null && t.target.purpose() == Purpose.ROLL_BACK) {
      return Rollbacks.rolledBack(t);
    }
    if (t.failure != null) {
      t.failure =
          t.failure.and("Weir had stopped the job for that change, and has started it again.");
      return t.enter(RolloutState.Phase.REPORT);
    }
    beginProbation(t, t.limits.probation());
    return new Step.End(Outcome.SUCCEEDED);
  }

  static void beginProbation(Transition t, Duration time) {
    if (t.intent instanceof Intent.Deploy deploy && deploy.autoRollback()) {
      t.save(new Effect.BeginProbation(t.target().id(), time));
    }
  }

  /** Completes "Cannot ...". */
  private static String action(Transition t) {
    if (t.target == null) {
      return "start " + t.name();
    }
    return t.target.purpose() == Purpose.DEPLOY
        ? "deploy " + t.name() + " revision " + t.target.revision()
        : "roll " + t.name() + " back to revision " + t.target.revision();
  }
}
