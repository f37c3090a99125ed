package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.ResolvedTable;
import dev.weir.planner.check.SettableKeys;
import dev.weir.planner.succession.Pairing;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Endpoint;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.Facet;
import dev.weir.runtime.state.PlannedOperator;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Finds the cases in which equal ids do not prove that a restore is right. */
final class RestoreRisks {
  private static final String MAX_PARALLELISM = "pipeline.max-parallelism";

  /** What Flink takes for a job of up to 85 subtasks that sets none. */
  private static final int USUAL_MAX_PARALLELISM = 128;

  private final CheckResult.Planned before;
  private final CheckResult.Planned after;
  private final Map<PlannedOperator, PlannedOperator> kept;
  private final Equivalence equivalence;

  RestoreRisks(CheckResult.Planned before, CheckResult.Planned after, Succession succession) {
    this.before = before;
    this.after = after;
    kept = succession.kept();
    equivalence = succession.equivalence();
  }

  List<String> all() {
    List<String> doubts = new ArrayList<>();
    kept.forEach(
        (operator, old) -> {
          if (!old.parts().isEmpty()) {
            doubtOf(old, operator).ifPresent(doubt -> doubts.add(operator.title() + " " + doubt));
          }
        });
    for (PlannedOperator sink : after.operators()) {
      if (sink.kind() == Kind.SINK && sink.hasUpdatingInput() && isAssumed(sink)) {
        doubts.add(
            "The key of "
                + sink.table().name()
                + " decides whether Flink keeps state for its updates, and the script does not declare that table.");
      }
    }
    after.operators().stream()
        .filter(operator -> operator.kind() == Kind.SINK)
        .forEach(
            sink ->
                sink.sources().forEach(source -> missedLoad(source, sink).ifPresent(doubts::add)));
    Set<String> settings = new TreeSet<>(unknownSettings(before).keySet());
    settings.addAll(unknownSettings(after).keySet());
    settings.removeIf(
        key ->
            Objects.equals(before.script().options().get(key), after.script().options().get(key)));
    if (!settings.isEmpty()
        && kept.keySet().stream()
            .anyMatch(operator -> !operator.hasTable() && !operator.parts().isEmpty())) {
      doubts.add(
          "Weir does not know what a change to "
              + String.join(" and ", settings)
              + " does to the state.");
    }
    if (changesAFinishedPart()) {
      doubts.add(
          "The steps after a bounded source changed. If that source has ended, Flink refuses to restore new steps behind it.");
    }
    return doubts.stream().distinct().toList();
  }

  static Map<String, String> unknownSettings(CheckResult.Planned planned) {
    Map<String, String> settings = new TreeMap<>(planned.script().options());
    settings.keySet().removeIf(SettableKeys::isKnown);
    return settings;
  }

  /** A DynamoDB source that keeps its state does not scan again for a sink that is new or other. */
  private Optional<String> missedLoad(PlannedOperator source, PlannedOperator sink) {
    PlannedOperator old = kept.get(source);
    if (old == null || !source.table().isDynamoDb() || source.table().mode().equals("stream")) {
      return Optional.empty();
    }
    List<PlannedOperator> same =
        old.sinks().stream()
            .filter(
                other ->
                    other.meaning().equals(sink.meaning()) && other.table().isWith(sink.table()))
            .toList();
    if (!same.isEmpty()
        && (!sink.table().isDynamoDb() || same.stream().anyMatch(sink::getsTheRowsOf))) {
      return Optional.empty();
    }
    return Optional.of(
        "%s %s, but %s goes on where it stopped. The items that it has read come again only after a start without the snapshot."
            .formatted(
                sink.title(),
                same.isEmpty() ? "writes to a new place" : "gets other items",
                source.title()));
  }

  /** Why Flink would refuse the whole snapshot. */
  Optional<String> blocker(int parallelism) {
    int old = maxParallelism(before).orElse(USUAL_MAX_PARALLELISM);
    if (maxParallelism(after).orElse(old) != old) {
      return Optional.of(
          MAX_PARALLELISM
              + " changed from "
              + old
              + ", and a snapshot keeps the one that it was written with");
    }
    int oldParallelism = before.job().named().graph().getExecutionConfig().getParallelism();
    return parallelism > old
            && (maxParallelism(before).isPresent() || 3 * oldParallelism <= 2 * old)
        ? Optional.of(
            "a parallelism of "
                + parallelism
                + " is above the "
                + old
                + " that the snapshot allows")
        : Optional.empty();
  }

  private Optional<String> doubtOf(PlannedOperator old, PlannedOperator operator) {
    if (operator.kind() == Kind.OTHER) {
      return Optional.of("is of a kind whose state Weir cannot read.");
    }
    if (operator.hasTable() && !operator.table().isWith(old.table()) && mindsItsPlace(old)) {
      return Optional.of(
          "has other brokers or another catalog. Its state is right only if they are the same ones under another address.");
    }
    if ((operator.kind() == Kind.SOURCE || operator.kind() == Kind.SINK)
        && isMovedByHint(ResolvedTable.of(before, old), ResolvedTable.of(after, operator))) {
      return Optional.of(
          "has another topic, table or address by an OPTIONS hint. Its id does not cover a hint, so a restore gives it the state of the old one.");
    }
    if (!operator.hasTable()
        && !old.history().equals(operator.history())
        && Pairing.sharedSinks(old, operator) == 0) {
      return Optional.of(
          "has both other filters and other sinks, so it may be another query that only looks alike. A restore gives it the old state.");
    }
    for (int input = 0; input < operator.producersByInput().size(); input++) {
      Set<PlannedOperator> oldOnes = upstream(old, input);
      for (PlannedOperator feeder : upstream(operator, input)) {
        boolean matters =
            feeder.kind() == Kind.SOURCE
                || operator.facet(Facet.UPDATES).contains(feeder.meaning());
        if (matters
            && !oldOnes.contains(kept.get(feeder))
            && oldOnes.stream()
                .anyMatch(other -> equivalence.same(other.definition(), feeder.definition()))) {
          return Optional.of(
              "is now fed by a second "
                  + feeder.title()
                  + " that does not go on where its first stopped, so rows may come twice or not at all.");
        }
      }
    }
    return Optional.empty();
  }

  private static boolean isMovedByHint(ResolvedTable was, ResolvedTable is) {
    return (was.isRedirected() || is.isRedirected())
        && !Endpoint.addressIn(was.options()).equals(Endpoint.addressIn(is.options()));
  }

  /** A Kafka sink without transactions has nothing at its brokers to come back to. */
  private static boolean mindsItsPlace(PlannedOperator old) {
    return old.kind() == Kind.SOURCE
        || (old.kind() == Kind.SINK
            && (!old.table().connector().endsWith("kafka")
                || old.table().options().values().stream()
                    .anyMatch("exactly-once"::equalsIgnoreCase)));
  }

  /**
   * Flink records which operators have finished, and a job that is wholly finished has no state.
   */
  private boolean changesAFinishedPart() {
    List<PlannedOperator> sources =
        before.operators().stream().filter(operator -> operator.kind() == Kind.SOURCE).toList();
    boolean mayHaveEnded =
        kept.values().stream().anyMatch(PlannedOperator::isBounded)
            && !sources.stream().allMatch(PlannedOperator::isBounded);
    return mayHaveEnded
        && (before.script().ids().areFlinks() != after.script().ids().areFlinks()
            || !before.job().named().finishing().containsAll(after.job().named().finishing()));
  }

  private boolean isAssumed(PlannedOperator sink) {
    return after.assumedTables().contains(sink.table().name())
        || before.assumedTables().contains(sink.table().name());
  }

  private static Set<PlannedOperator> upstream(PlannedOperator operator, int input) {
    return operator.producersByInput().get(input).stream()
        .flatMap(producer -> producer.upstream().stream())
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private static Optional<Integer> maxParallelism(CheckResult.Planned planned) {
    return Optional.ofNullable(planned.script().options().get(MAX_PARALLELISM))
        .map(String::strip)
        .map(Integer::valueOf)
        .filter(most -> most > 0);
  }
}
