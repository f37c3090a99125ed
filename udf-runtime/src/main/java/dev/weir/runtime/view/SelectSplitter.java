package dev.weir.runtime.view;

import dev.weir.runtime.call.WriteFunction;
import dev.weir.sql.Quoting;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** One SELECT, cut into the query before the gate and the query after it. */
final class SelectSplitter {
  private static final List<String> ENDS_OPERAND = List.of("NULL", "TRUE", "FALSE", "UNKNOWN");

  private final CarriedColumns carried = new CarriedColumns();

  /** The rewritten items, by the first column that each one carries. */
  private final Map<String, String> itemsAfter = new HashMap<>();

  private final String beforeGate;
  private final boolean distinct;

  SelectSplitter(Statement select) {
    int afterHint = select.hasAt(1, "/*+") ? TopLevelTokens.end(select, 1) : 1;
    distinct = select.hasAt(afterHint, "DISTINCT");
    int first = distinct || select.hasAt(afterHint, "ALL") ? afterHint + 1 : afterHint;
    int from =
        TopLevelTokens.find(
            select, first, at -> select.hasAt(at, "FROM") && !select.hasAt(at - 1, "DISTINCT"));

    List<String> items = new ArrayList<>();
    for (Statement item : TopLevelTokens.split(select.slice(first, from), ",")) {
      if (WriteFunction.isCalledIn(item)) {
        int known = carried.size();
        String column = carried.nextName();
        itemsAfter.put(
            column,
            new ExpressionSplitter(carried)
                .afterGate(withoutAlias(item), EvaluationCondition.ALWAYS));
        items.addAll(carried.definitionsFrom(known));
      } else {
        items.add(item.text());
      }
    }
    beforeGate =
        select.slice(0, afterHint) + " " + String.join(", ", items) + " " + select.from(from);
  }

  private static Statement withoutAlias(Statement item) {
    int last = item.size() - 1;
    if (item.hasAt(last - 1, "AS")) {
      return item.slice(0, last - 1);
    }
    Token before = item.get(last - 1);
    boolean afterOperand =
        before.kind() == Token.Kind.SYMBOL
            ? before.is(")") || before.is("]")
            : !ExpressionSplitter.isSyntax(before) || ENDS_OPERAND.stream().anyMatch(before::is);
    Token name = item.get(last);
    return afterOperand && name.isName() && !name.is("END") && !ExpressionSplitter.isSyntax(name)
        ? item.slice(0, last)
        : item;
  }

  Map<String, CallSite> calls() {
    return carried.calls();
  }

  String beforeGate() {
    return beforeGate;
  }

  /**
   * The query over the gate's output.
   *
   * @param columns those of {@link #beforeGate()}
   * @param processingTimes those among them that are processing-time attributes
   * @param names the columns of the SELECT as the user wrote it
   */
  String afterGate(
      String gate, List<String> columns, Set<String> processingTimes, List<String> names) {
    List<String> items = new ArrayList<>();
    for (String column : columns) {
      String plain = processingTimes.contains(column) ? "PROCTIME()" : Quoting.name(column);
      if (itemsAfter.containsKey(column) || !CarriedColumns.isCarried(column)) {
        items.add(
            itemsAfter.getOrDefault(column, plain)
                + " AS "
                + Quoting.name(names.get(items.size())));
      }
    }
    return "SELECT " + (distinct ? "DISTINCT " : "") + String.join(", ", items) + " FROM " + gate;
  }
}
