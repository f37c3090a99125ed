package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.migration.MigrationInstaller;
import dev.weir.runtime.migration.Migrations;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.StateIds;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a restore of the old script's state does, with consent to inexact migrations or without. */
final class Comparison {
  final Succession succession;
  final List<String> doubts = new ArrayList<>();
  final List<Finding> findings = new ArrayList<>();

  /** Why Flink would refuse the whole snapshot. */
  final Optional<String> blocker;

  /** Null if the script needs nothing added. */
  final @Nullable String pins;

  /**
   * @param unshared whether the new script was planned with a pin that it does not have
   */
  Comparison(
      CheckResult.Planned before,
      CheckResult.Planned after,
      PlanRequest request,
      boolean unshared,
      boolean approximate) {
    succession = succession(before.operators(), before.script().migrations(), after, approximate);
    RestoreRisks risks = new RestoreRisks(before, after, succession);
    TableHistory history = new TableHistory(after, succession, request);
    Stream.of(succession.doubts(), risks.all(), history.doubts()).forEach(doubts::addAll);
    findings.addAll(history.findings());
    blocker = risks.blocker(request.to().parallelism());
    Pins needed = new Pins(before.operators(), after, succession);
    boolean hopeless = !needed.areInPlace() && after.script().ids().areFlinks();
    if (hopeless) {
      doubts.add(
          "The script leaves its ids to Flink, and they do not lead to the old state. Remove SET '"
              + StateIds.IDS
              + "'.");
    }
    pins = !hopeless && (unshared || !needed.areInPlace()) ? needed.statement() : null;
    if (before.script().ids().areFlinks()
        && !(succession.dropped().isEmpty() && succession.reset().isEmpty())) {
      findings.add(
          Finding.warning(
              "ids_not_proven",
              null,
              "The old ids are Flink's own, worked out from the script. With allowNonRestoredState, a wrong one would lose its state in silence. Deploy the old revision once more first: that restore proves them."));
    }
    warnOfLateJoiners(after);
    findings.addAll(SinkContents.of(after, succession));
    findings.addAll(ShortenedTtls.of(after, succession));
    findings.addAll(StartPositions.ignoredEdits(before, after, succession));
  }

  static Succession succession(
      List<PlannedOperator> before,
      Migrations earlier,
      CheckResult.Planned after,
      boolean approximate) {
    Optional<String> setting =
        RestoreRisks.unknownSettings(after).keySet().stream()
            .findFirst()
            .map(key -> "Weir does not know what " + key + " does to the state")
            .or(
                () ->
                    Optional.of("the script leaves its ids to Flink")
                        .filter(unused -> after.script().ids().areFlinks()));
    return new Succession(
        before,
        after.operators(),
        new Succession.Terms(
            operator ->
                setting.or(() -> MigrationInstaller.obstacle(after.job().named(), operator)),
            earlier,
            approximate));
  }

  private void warnOfLateJoiners(CheckResult.Planned after) {
    for (PlannedOperator operator : after.operators()) {
      boolean joinsLate =
          !succession.kept().containsKey(operator)
              && !operator.parts().isEmpty()
              && operator.kind() != Kind.SINK
              && operator.upstream().stream()
                  .anyMatch(
                      feeder ->
                          succession.kept().containsKey(feeder)
                              && operator.facet(Facet.UPDATES).contains(feeder.meaning()));
      if (joinsLate
          && !succession.reset().containsKey(operator)
          && operator.sinks().stream().anyMatch(succession.kept()::containsKey)) {
        doubts.add(
            operator.title()
                + " starts empty behind a step that keeps its state, so it will be told to take back rows that it never saw, and a sink that was right may no longer be.");
      }
      if (joinsLate) {
        findings.add(
            Finding.warning(
                "starts_amid_updates",
                after.placeOf(operator),
                "after a restore, "
                    + operator.title()
                    + " starts empty behind a step that keeps its state. It will be told to take back rows that it never saw, so its results are right only after an empty start."));
      }
    }
  }
}
