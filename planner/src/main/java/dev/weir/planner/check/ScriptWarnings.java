package dev.weir.planner.check;

import dev.weir.planner.protocol.Finding;
import dev.weir.runtime.call.WriteFunction;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.Position;
import dev.weir.sql.SecretReferences;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Warns of what runs, but not as its author may think. */
final class ScriptWarnings {
  private ScriptWarnings() {}

  static List<Finding> of(CheckResult.Planned planned) {
    List<Finding> findings = new ArrayList<>();
    for (PlannedOperator operator : planned.operators()) {
      if (operator.isGrowing()
          && !operator.sources().stream().allMatch(PlannedOperator::isBounded)) {
        String wayOut =
            operator.kind() == Kind.MATCH
                ? "Give the pattern a WITHIN."
                : "Unless its keys are few, SET 'table.exec.state.ttl'.";
        findings.add(
            Finding.warning(
                "state_without_ttl",
                planned.placeOf(operator),
                "the state of "
                    + operator.title()
                    + " has no TTL, so it grows with each new key. "
                    + wayOut));
      }
    }
    planned
        .operators()
        .forEach(operator -> filteredChanges(planned, operator).ifPresent(findings::add));
    planned.operators().forEach(operator -> tinyTtl(planned, operator).ifPresent(findings::add));
    List<ResolvedTable> tables = ResolvedTable.allOf(planned);
    tables.stream()
        .filter(table -> !table.complete())
        .forEach(
            table ->
                findings.add(
                    Finding.warning(
                        "not_checked",
                        table.place(),
                        "Weir cannot read the OPTIONS hint on "
                            + table.name()
                            + ", so its options are not checked.")));
    findings.addAll(LossyOptions.of(tables));
    findings.addAll(SourceWarnings.of(tables));
    findings.addAll(NamedClasses.of(tables));
    Map<Position, Boolean> gated = planned.job().gatedCalls();
    planned.script().statements().forEach(statement -> writes(statement, gated, findings));
    planned.script().statements().forEach(statement -> strayReferences(statement, findings));
    planned
        .assumedTables()
        .forEach(
            table ->
                findings.add(
                    Finding.warning(
                        "not_checked",
                        null,
                        "The script does not declare "
                            + table
                            + ", and the plan could not read it from its catalog, so its columns are not checked. Declare it with CREATE TABLE IF NOT EXISTS.")));
    return findings.stream().distinct().toList();
  }

  private static Optional<Finding> tinyTtl(CheckResult.Planned planned, PlannedOperator operator) {
    return operator.ttls().stream()
        .filter(ttl -> !ttl.isZero() && ttl.toSeconds() == 0)
        .findFirst()
        .map(
            ttl ->
                Finding.warning(
                    "ttl_under_a_second",
                    planned.placeOf(operator),
                    "%s forgets a key after %d ms. If you meant another unit, write it, as in '%2$d s'."
                        .formatted(operator.title(), ttl.toMillis())));
  }

  private static Optional<Finding> filteredChanges(
      CheckResult.Planned planned, PlannedOperator sink) {
    return sink.sources().stream()
        .filter(source -> source.table().givesPutsAndDeletes())
        .filter(source -> sink.kind() == Kind.SINK && sink.hasFilteredUpdates())
        .findFirst()
        .map(
            source ->
                Finding.warning(
                    "filter_on_changes",
                    planned.placeOf(sink),
                    "the changes from %s are filtered on their way to %s. Unless the filter reads only keys, an item that stops matching stays there. Declare a PRIMARY KEY on %1$s to have it deleted."
                        .formatted(source.table().name(), sink.table().name())));
  }

  private static void strayReferences(Statement statement, List<Finding> findings) {
    Set<Token> optionValues = Set.copyOf(statement.options().values());
    IntStream.range(0, statement.size())
        .mapToObj(statement::get)
        .filter(token -> SecretReferences.areIn(token.text()) && !optionValues.contains(token))
        .forEach(
            token ->
                findings.add(
                    Finding.warning(
                        "secret_not_resolved",
                        token.position(),
                        "a secret reference is resolved only in the value of a table's or a catalog's option. Here it stays text.")));
  }

  private static void writes(
      Statement statement, Map<Position, Boolean> gated, List<Finding> findings) {
    Optional<String> unread = Optional.empty();
    for (int at = 0; at < statement.size(); at++) {
      Optional<String> function = WriteFunction.calledAt(statement, at).map(WriteFunction::sqlName);
      Position place = statement.get(at).position();
      if (function.isPresent() && !gated.containsKey(place)) {
        findings.add(
            Finding.warning(
                "write_outside_view",
                place,
                function.get()
                    + " is not in a view's select list here, so the optimiser may drop or repeat the write, and it blocks on each row. Move it into the select list of a CREATE TEMPORARY VIEW."));
      } else if (function.isPresent() && !gated.getOrDefault(place, true)) {
        unread = function;
      }
    }
    unread.ifPresent(
        function ->
            findings.add(
                Finding.warning(
                    "view_not_read",
                    statement.position(),
                    "the view "
                        + statement.created("VIEW").orElse("")
                        + " calls "
                        + function
                        + ", but no INSERT reads it, so it writes nothing. Insert it into a table, if only one with 'connector' = 'blackhole'.")));
  }
}
