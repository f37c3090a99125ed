package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Warns of edits that keep Flink's state, and still leave wrong rows in a sink that holds a table.
 */
final class SinkContents {
  private final CheckResult.Planned after;
  private final Succession succession;
  private final Equivalence equivalence;
  private final List<Finding> findings = new ArrayList<>();

  private SinkContents(CheckResult.Planned after, Succession succession) {
    this.after = after;
    this.succession = succession;
    equivalence = succession.equivalence();
  }

  static List<Finding> of(CheckResult.Planned after, Succession succession) {
    SinkContents contents = new SinkContents(after, succession);
    after.operators().stream()
        .filter(
            operator ->
                operator.kind() == Kind.SINK
                    && !Set.of("blackhole", "print").contains(operator.table().connector()))
        .filter(sink -> sink.sources().stream().anyMatch(succession.kept()::containsKey))
        .forEach(contents::check);
    return contents.findings;
  }

  private void check(PlannedOperator sink) {
    PlannedOperator old = succession.kept().get(sink);
    if (old == null
        || !old.table().isWith(sink.table())
        || !old.table().stores().entrySet().containsAll(sink.table().stores().entrySet())) {
      if (mirrorsATable(sink)) {
        warn(
            "sink_starts_empty",
            sink,
            "%s writes to a new place, but its sources go on where they stopped. It gets only the rows that change from now on. To fill it, deploy with restore=SKIP_RESTORE_FROM_SNAPSHOT.");
      }
      return;
    }
    Map<String, String> was = columnsOf(old);
    Map<String, String> is = columnsOf(sink);
    List<String> key = sink.table().primaryKey();
    if (!old.table().primaryKey().equals(key)
        || key.stream().anyMatch(column -> !Objects.equals(was.get(column), is.get(column)))) {
      warn(
          "sink_key_changed",
          sink,
          "the key of %s has other columns or other values. The rows that it holds under the old keys are never updated or deleted again. Write to a new table, or clean this one up.");
      return;
    }
    if (!mirrorsATable(old)) {
      return;
    }
    if (succession.hasOtherFilters(sink)
        || !equivalence.same(old.inputs().get(0).origin(), sink.inputs().get(0).origin())) {
      warn(
          "sink_keeps_old_rows",
          sink,
          "other rows now reach %s. A row that it holds and that the new query would not give stays there, and one that the old query left out comes only when it next changes.");
    }
    List<String> changed =
        is.keySet().stream()
            .filter(column -> !Objects.equals(was.get(column), is.get(column)))
            .toList();
    if (!changed.isEmpty() && old.takesChanges()) {
      warn(
          "sink_keeps_old_values",
          sink,
          "the rows that %s holds get the new value of "
              + String.join(", ", changed).replace("%", "%%")
              + " only when they next change."
              + (key.isEmpty()
                  ? " It has no key, so a retraction with the new value does not match the row that was sent."
                  : ""));
    }
  }

  /** Whether its rows stand for the present state of something, and not for events. */
  private static boolean mirrorsATable(PlannedOperator sink) {
    return sink.takesChanges()
        || !sink.table().stores().isEmpty()
        || sink.upstream().stream()
            .anyMatch(
                step ->
                    step.kind() == Kind.ROUTER
                        || step.hasUpdatingInput() && step.kind() == Kind.WRITE_GATE);
  }

  /** From each column's name to the key of what fills it. */
  private Map<String, String> columnsOf(PlannedOperator sink) {
    Map<String, String> columns = new LinkedHashMap<>();
    List<Term> values = sink.inputs().get(0).columns();
    for (int at = 0; at < Math.min(values.size(), sink.node().names.size()); at++) {
      columns.put(sink.node().names.get(at), equivalence.keyOf(values.get(at)));
    }
    return columns;
  }

  private void warn(String code, PlannedOperator sink, String message) {
    findings.add(
        Finding.warning(code, after.placeOf(sink), message.formatted(sink.table().name())));
  }
}
