package dev.weir.planner.compare;

import static java.util.stream.Collectors.joining;

import dev.weir.planner.protocol.Plan;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A verdict in words, and the deploy request that goes with it. */
final class Advice {
  private static final String RESTORE = "RESTORE_FROM_LATEST_SNAPSHOT";
  private static final String SKIP = "SKIP_RESTORE_FROM_SNAPSHOT";
  private static final int MAX_NAMED = 3;

  private Advice() {}

  static Plan.Verdict verdict(List<Plan.Change> changes, List<String> doubts) {
    Set<Plan.Status> statuses =
        changes.stream().map(Plan.Change::status).collect(Collectors.toSet());
    if (statuses.contains(Plan.Status.RESET)) {
      return Plan.Verdict.INCOMPATIBLE;
    }
    if (!doubts.isEmpty()) {
      return Plan.Verdict.UNKNOWN;
    }
    return statuses.contains(Plan.Status.DROPPED)
        ? Plan.Verdict.DROPS_STATE
        : Plan.Verdict.COMPATIBLE;
  }

  static String summary(
      Plan.Verdict ofState,
      List<Plan.Change> changes,
      List<String> doubts,
      List<Plan.TableChange> unsafe) {
    if (unsafe.isEmpty()) {
      return summary(ofState, changes, doubts);
    }
    return unsafe.stream()
            .limit(MAX_NAMED)
            .map(
                change ->
                    "The Iceberg table "
                        + change.table()
                        + " cannot follow the script. "
                        + change.change())
            .collect(joining(" "))
        + (isFine(ofState) ? "" : " " + summary(ofState, changes, doubts));
  }

  /** No restore type helps, since the table outlives the job's state. */
  static Plan.Recommendation forTables(
      List<Plan.TableChange> unsafe, Plan.Verdict ofState, Plan.Recommendation forState) {
    String advice =
        unsafe.stream().anyMatch(Plan.TableChange::checked)
            ? "Change the script or the table, since the job would not start."
            : "Change the script or the table. To go on all the same, deploy with allowNonRestoredState=true. The job still refuses a table that cannot hold its rows.";
    return new Plan.Recommendation(
        null,
        false,
        isFine(ofState)
            ? advice
            : advice
                + " The state needs a choice of its own, and that flag also gives up what the plan drops or resets. "
                + forState.advice());
  }

  private static boolean isFine(Plan.Verdict ofState) {
    return ofState == Plan.Verdict.NEW || ofState == Plan.Verdict.COMPATIBLE;
  }

  private static String summary(
      Plan.Verdict verdict, List<Plan.Change> changes, List<String> doubts) {
    return switch (verdict) {
      case NEW -> "There is no state yet, so every operator starts empty.";
      case COMPATIBLE -> "All state is kept.";
      case DROPS_STATE ->
          "It drops the state of "
              + named(changes, Plan.Status.DROPPED, Plan.Change::operator)
              + ". The rest is kept.";
      case INCOMPATIBLE ->
          "It resets the state of "
              + named(
                  changes, Plan.Status.RESET, change -> change.operator() + ": " + change.reason())
              + ".";
      case UNKNOWN -> "Weir cannot tell whether the state is kept. " + String.join(" ", doubts);
    };
  }

  static Plan.Recommendation recommendation(
      Plan.Verdict verdict, List<Plan.Change> changes, Optional<String> blocker) {
    boolean drops = changes.stream().anyMatch(change -> change.status() == Plan.Status.DROPPED);
    String rebuild = "Deploy with restore=" + SKIP + " to rebuild all state from the sources";
    return switch (verdict) {
      case NEW, COMPATIBLE -> new Plan.Recommendation(RESTORE, false, "Deploy.");
      case DROPS_STATE ->
          new Plan.Recommendation(
              RESTORE, true, "Deploy with allowNonRestoredState=true to give that state up.");
      case INCOMPATIBLE ->
          new Plan.Recommendation(
              SKIP,
              false,
              rebuild
                  + (blocker.isPresent()
                      ? "."
                      : ", or with allowNonRestoredState=true to start only what is reset empty and keep the rest."));
      case UNKNOWN ->
          new Plan.Recommendation(
              null,
              drops,
              rebuild
                  + ", or with restore="
                  + RESTORE
                  + (drops ? " and allowNonRestoredState=true" : "")
                  + " if you know the state to be right.");
    };
  }

  private static String named(
      List<Plan.Change> changes, Plan.Status status, Function<Plan.Change, String> words) {
    List<String> all =
        changes.stream().filter(change -> change.status() == status).map(words).distinct().toList();
    return all.stream()
            .limit(MAX_NAMED)
            .collect(joining(status == Plan.Status.RESET ? "; and of " : ", "))
        + (all.size() > MAX_NAMED ? ", and of " + (all.size() - MAX_NAMED) + " more" : "");
  }
}
