package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.migration.Migration;
import dev.weir.runtime.migration.Migrations;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.StateIds;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Works out the pins and migrations that hand each operator the state that the plan says it keeps,
 * and no other. An id is a function of one script, so it cannot stay the same when an operator
 * gains a look-alike: the script does not say which of the two was there first.
 */
final class Pins {
  private final Map<String, String> pins = new TreeMap<>();
  private final Map<String, Migration> migrations = new TreeMap<>();
  private final boolean undoesMigrations;
  private final boolean overridesPins;
  private boolean inPlace = true;

  Pins(List<PlannedOperator> before, CheckResult.Planned after, Succession succession) {
    Set<String> saved =
        before.stream()
            .flatMap(operator -> operator.parts().values().stream())
            .collect(Collectors.toSet());
    undoesMigrations = after.script().migrations() != Migrations.NONE;
    overridesPins = !after.script().ids().pins().isEmpty();
    if (!after.script().ids().sharesSteps()) {
      pins.putAll(StateIds.UNSHARED);
    }
    for (PlannedOperator operator : after.operators()) {
      Migration needed = succession.migrationOf(operator);
      Migration given = after.script().migrations().of(operator.id());
      // A migration that has been done stays in its script, where it finds no state to claim.
      inPlace &=
          needed
              .toString()
              .equals(
                  (given.from().filter(saved::contains).isPresent()
                          ? given
                          : given.withoutConversion())
                      .toString());
      if (!needed.toString().isEmpty()) {
        migrations.put(operator.id(), needed);
      }
      // Converted state is saved under a new id, so that no older script can take it.
      PlannedOperator old = needed.from().isPresent() ? null : succession.kept().get(operator);
      for (Map.Entry<String, String> part : operator.parts().entrySet()) {
        String own = part.getKey();
        String inherited =
            old == null ? null : old.parts().get(old.id() + own.substring(operator.id().length()));
        inPlace &=
            inherited == null
                ? !saved.contains(part.getValue())
                : inherited.equals(part.getValue());
        String id = inherited == null ? unused(own, saved) : inherited;
        if (!id.equals(own)) {
          pins.put(own, id);
        }
      }
    }
  }

  /** Whether the script's ids are right as they are. */
  boolean areInPlace() {
    return inPlace;
  }

  /** One or two statements, which take the place of those that the script has. */
  String statement() {
    if (migrations.isEmpty() && !undoesMigrations) {
      return StateIds.statement(pins);
    }
    return (pins.isEmpty() && !overridesPins ? "" : StateIds.statement(pins) + "\n")
        + Migrations.statement(migrations);
  }

  private static String unused(String id, Set<String> saved) {
    String candidate = id;
    for (int number = 2; saved.contains(candidate); number++) {
      candidate = id + "~" + number;
    }
    return candidate;
  }
}
