package dev.weir.runtime.view;

import dev.weir.runtime.call.WriteFunction;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The extra columns that cross the gate: calls' arguments, and operands of what surrounds them. */
final class CarriedColumns {
  private static final String PREFIX = "weir$";

  private final List<String> definitions = new ArrayList<>();
  private final Map<String, CallSite> calls = new HashMap<>();

  /** Returns the column's name, for use after the gate. */
  String carry(String expression, EvaluationCondition guard) {
    String name = nextName();
    definitions.add(guard.around(expression) + " AS " + name);
    return name;
  }

  String carryCall(WriteFunction function, Statement call, EvaluationCondition guard) {
    guard.admit(call);
    if (WriteFunction.isCalledIn(call.from(1))) {
      throw new SqlException(
          call.position(),
          "an argument of this call is the result of another write. Make that write in an earlier view.");
    }
    calls.put(nextName(), new CallSite(function, call));
    return carry(function.packName() + call.from(1).text(), guard);
  }

  String nextName() {
    return PREFIX + definitions.size();
  }

  int size() {
    return definitions.size();
  }

  List<String> definitionsFrom(int index) {
    return definitions.subList(index, definitions.size());
  }

  static boolean isCarried(String column) {
    return column.startsWith(PREFIX);
  }

  /** The calls, by the names of their columns. */
  Map<String, CallSite> calls() {
    return calls;
  }
}
