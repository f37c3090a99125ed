package dev.weir.planner.compare;

import static java.util.function.Predicate.not;
import static java.util.stream.Collectors.joining;

import dev.weir.planner.protocol.Plan;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A verdict in words, and the deploy request that goes with it.
 *
 * @param ofState the verdict on the state alone
 * @param blocker why no state at all can be restored, if that is so
 */
record Advice(
    Plan.Verdict ofState,
    List<Plan.Change> changes,
    List<String> doubts,
    List<Plan.TableChange> unsafe,
    Optional<String> blocker) {
  private static final String RESTORE = "RESTORE_FROM_LATEST_SNAPSHOT";
  private static final String SKIP = "SKIP_RESTORE_FROM_SNAPSHOT";
  private static final int MAX_NAMED = 3;

  Plan.Verdict verdict() {
    return unsafe.isEmpty() ? ofState : Plan.Verdict.INCOMPATIBLE;
  }

  /** With consent to each migration. */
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

  String summary() {
    if (unsafe.isEmpty()) {
      return summaryOfState();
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
        + (isFine(ofState) ? "" : " " + summaryOfState());
  }

  Plan.Recommendation recommendation() {
    return unsafe.isEmpty() ? forState() : forTables(forState());
  }

  /** No restore type helps, since the table outlives the job's state. */
  private Plan.Recommendation forTables(Plan.Recommendation forState) {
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

  private String summaryOfState() {
    return switch (ofState) {
      case NEW -> "There is no state yet, so every operator starts empty.";
      case COMPATIBLE -> "All state is kept." + migrated(changes);
      case DROPS_STATE ->
          "It drops the state of "
              + named(
                  changes,
                  change -> change.status() == Plan.Status.DROPPED,
                  Plan.Change::operator,
                  ", ")
              + ". The rest is kept."
              + migrated(changes);
      case INCOMPATIBLE ->
          Stream.of(
                  sentence(
                      "It resets the state of ",
                      changes,
                      change -> change.status() == Plan.Status.RESET),
                  sentence(
                      "It can migrate, but not exactly, the state of ",
                      changes,
                      Plan.Change::needsConsent))
              .filter(not(String::isEmpty))
              .collect(joining(" "));
      case UNKNOWN -> "Weir cannot tell whether the state is kept. " + String.join(" ", doubts);
    };
  }

  private Plan.Recommendation forState() {
    boolean drops = changes.stream().anyMatch(change -> change.status() == Plan.Status.DROPPED);
    String rebuild = "Deploy with restore=" + SKIP + " to rebuild all state from the sources";
    return switch (ofState) {
      case NEW, COMPATIBLE -> new Plan.Recommendation(RESTORE, false, "Deploy.");
      case DROPS_STATE ->
          new Plan.Recommendation(
              RESTORE, true, "Deploy with allowNonRestoredState=true to give that state up.");
      case INCOMPATIBLE ->
          new Plan.Recommendation(
              SKIP,
              false,
              offer()
                  + rebuild
                  + (blocker.isPresent()
                      ? "."
                      : ", or with allowNonRestoredState=true to start only what is reset"
                          + (changes.stream().anyMatch(Plan.Change::needsConsent)
                              ? " or not migrated"
                              : "")
                          + " empty and keep the rest."));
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

  private String offer() {
    List<Plan.Change> offered = changes.stream().filter(Plan.Change::needsConsent).toList();
    if (offered.isEmpty()) {
      return "";
    }
    boolean loses =
        changes.stream()
            .anyMatch(
                change ->
                    change.status() == Plan.Status.RESET || change.status() == Plan.Status.DROPPED);
    return "Deploy with migrate=true"
        + (loses
            ? " and allowNonRestoredState=true"
            : doubts.isEmpty() ? "" : " and restore=" + RESTORE)
        + " to keep what can be kept"
        + (doubts.isEmpty()
            ? ". "
            : ", if you know the state to be right despite this: " + String.join(" ", doubts) + " ")
        + offered.stream()
            .map(change -> "In " + change.operator() + ", " + change.reason() + ". ")
            .collect(joining());
  }

  private static String migrated(List<Plan.Change> changes) {
    String sentence =
        sentence(
            "It migrates the state of ",
            changes,
            change -> change.status() == Plan.Status.MIGRATED);
    return sentence.isEmpty() ? "" : " " + sentence;
  }

  /** Empty if no change is chosen. */
  private static String sentence(
      String beginning, List<Plan.Change> changes, Predicate<Plan.Change> chosen) {
    String named =
        named(changes, chosen, change -> change.operator() + ": " + change.reason(), "; and of ");
    return named.isEmpty() ? "" : beginning + named + ".";
  }

  private static String named(
      List<Plan.Change> changes,
      Predicate<Plan.Change> chosen,
      Function<Plan.Change, String> words,
      String separator) {
    List<String> all = changes.stream().filter(chosen).map(words).distinct().toList();
    return all.stream().limit(MAX_NAMED).collect(joining(separator))
        + (all.size() > MAX_NAMED ? ", and of " + (all.size() - MAX_NAMED) + " more" : "");
  }
}
