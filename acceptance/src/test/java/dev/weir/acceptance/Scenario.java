package dev.weir.acceptance;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;

/** An operation that faults are put into: what goes before it, and how it must end. */
enum Scenario {
  DEPLOY("deploy", "SUCCEEDED; RUNNING 1; [Start]; 0 snapshots; empty state"),
  UPGRADE("deploy", "SUCCEEDED; RUNNING 2; [Start, Update]; 1 snapshots; the first job's state"),
  UPGRADE_STOPPED(
      "deploy",
      "SUCCEEDED; RUNNING 2; [Start, Stop, AddCloudWatchLoggingOption, Update, Start]; 1 snapshots; the first job's state"),
  UPGRADE_REFUSED(
      "deploy",
      "FAILED job_failed; RUNNING 1; [Start, Update, SystemRollback]; 1 snapshots; the first job's state"),
  UPGRADE_CRASHING(
      "deploy",
      "FAILED job_failed; RUNNING 1; [Start, Update, Stop, Update, Start]; 1 snapshots; the first job's state"),
  UPGRADE_STOPPED_CRASHING(
      "deploy",
      "FAILED job_failed; READY 1; [Start, Stop, Update, Start, Stop, Update]; 1 snapshots; no job"),
  ROLLBACK(
      "rollback",
      "SUCCEEDED; RUNNING 1; [Start, Update, Update]; 2 snapshots; the first job's state"),
  SNAPSHOT("snapshots", "SUCCEEDED; RUNNING 1; [Start]; 1 snapshots; empty state"),
  STOP("stop", "SUCCEEDED; READY 1; [Start, Stop]; 1 snapshots; no job");

  private final String verb;
  private final String end;

  Scenario(String verb, String end) {
    this.verb = verb;
    this.end = end;
  }

  String verb() {
    return verb;
  }

  String end() {
    return end;
  }

  /** Returns the lineage of the first job, if one runs before the operation. */
  String prepare(Model pipeline, String sql) throws Exception {
    pipeline.save(sql, "run", Map.of());
    if (this == DEPLOY) {
      return "";
    }
    String first = pipeline.deploy().job().lineage();
    switch (this) {
      case UPGRADE -> pipeline.save(sql, "run", Map.of("tags", Map.of("new", "1")));
      case UPGRADE_STOPPED ->
          pipeline.save(sql, "run", Map.of("logStreamArn", Model.LOG)).succeed("stop", "");
      case UPGRADE_REFUSED -> pipeline.save(sql, "refuse", Map.of());
      case UPGRADE_CRASHING -> pipeline.save(sql, "crash", Map.of());
      case UPGRADE_STOPPED_CRASHING -> pipeline.save(sql, "crash", Map.of()).succeed("stop", "");
      case ROLLBACK -> pipeline.save(sql, "run", Map.of("logLevel", "WARN")).deploy();
      default -> {}
    }
    return first;
  }

  /** In the form of {@link #end}. The history shows a call that took effect twice. */
  static String endOf(Model pipeline, JsonNode operation, String first) throws Exception {
    String standing = pipeline.standing();
    String state = "no job";
    if (standing.startsWith("RUNNING")) {
      state =
          pipeline.carriesOn(first)
              ? "the first job's state"
              : pipeline.job().lineage().contains(" ") ? "another's state" : "empty state";
    }
    return String.join(
        "; ",
        Caller.endOf(operation),
        standing,
        pipeline.history().toString(),
        pipeline.snapshots().size() + " snapshots",
        state);
  }
}
