package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.StateIds;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Works out the pins that hand each operator the state that the plan says it keeps, and no other.
 * An id is a function of one script, so it cannot stay the same when an operator gains a
 * look-alike: the script does not say which of the two was there first.
 */
final class Pins {
  private final Map<String, String> pins = new TreeMap<>();
  private boolean inPlace = true;

  Pins(List<PlannedOperator> before, CheckResult.Planned after, OperatorMatching matching) {
    Set<String> saved =
        before.stream()
            .flatMap(operator -> operator.parts().values().stream())
            .collect(Collectors.toSet());
    if (!after.script().ids().sharesSteps()) {
      pins.putAll(StateIds.UNSHARED);
    }
    for (PlannedOperator operator : after.operators()) {
      PlannedOperator old = matching.kept().get(operator);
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

  String statement() {
    return StateIds.statement(pins);
  }

  private static String unused(String id, Set<String> saved) {
    String candidate = id;
    for (int number = 2; saved.contains(candidate); number++) {
      candidate = id + "~" + number;
    }
    return candidate;
  }
}
