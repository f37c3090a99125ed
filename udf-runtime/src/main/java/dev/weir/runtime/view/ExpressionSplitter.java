package dev.weir.runtime.view;

import static java.util.stream.Collectors.joining;

import dev.weir.runtime.call.WriteFunction;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.BiFunction;

/**
 * Rewrites an expression that holds calls into one over carried columns, to run after the gate.
 * Flink has validated the expression already, so this follows only its outline.
 */
final class ExpressionSplitter {
  /** Words that are syntax inside an expression, not columns. */
  private static final Set<String> SYNTAX =
      Set.of(
          ("IS NOT NULL TRUE FALSE UNKNOWN DISTINCT FROM LIKE SIMILAR TO ESCAPE IN BETWEEN SYMMETRIC"
                  + " ASYMMETRIC AND OR FOR BOTH LEADING TRAILING PLACING VALUE ON ABSENT DEFAULT"
                  + " EMPTY WITH WITHOUT INTERVAL YEAR MONTH DAY HOUR MINUTE SECOND MAP ARRAY")
              .split(" "));

  private static final Set<String> AGGREGATES =
      Set.of(
          "COUNT",
          "MIN",
          "MAX",
          "SUM",
          "AVG",
          "LISTAGG",
          "COLLECT",
          "ARRAY_AGG",
          "FIRST_VALUE",
          "LAST_VALUE",
          "JSON_ARRAYAGG",
          "JSON_OBJECTAGG");

  private final CarriedColumns carried;

  ExpressionSplitter(CarriedColumns carried) {
    this.carried = carried;
  }

  String afterGate(Statement expression, EvaluationCondition guard) {
    return junction(
        expression,
        guard,
        "OR",
        "TRUE",
        (either, outer) -> junction(either, outer, "AND", "FALSE", this::operands));
  }

  /** Flink skips the rest of an OR or an AND once an operand decides it. */
  private String junction(
      Statement sql,
      EvaluationCondition guard,
      String operator,
      String decider,
      BiFunction<Statement, EvaluationCondition, String> each) {
    StringJoiner result = new StringJoiner(" " + operator + " ");
    EvaluationCondition reached = guard;
    for (Statement part : TopLevelTokens.split(sql, operator)) {
      result.add(each.apply(part, reached));
      // One write's result never keeps another from being made.
      if (!WriteFunction.isCalledIn(part)) {
        reached = reached.and("(" + part + ") IS NOT " + decider, part);
      }
    }
    return result.toString();
  }

  /** Arguments or elements. What follows AS or RETURNING is a type. */
  private String list(Statement sql, EvaluationCondition guard) {
    int type = TopLevelTokens.find(sql, 0, "AS", "RETURNING");
    return TopLevelTokens.split(sql.slice(0, type), ",").stream()
            .map(part -> afterGate(part, guard))
            .collect(joining(", "))
        + " "
        + sql.from(type);
  }

  private String operands(Statement sql, EvaluationCondition guard) {
    StringBuilder result = new StringBuilder();
    for (int at = 0; at < sql.size(); ) {
      if (at > 0 && sql.get(at).start() > sql.get(at - 1).end()) {
        result.append(' ');
      }
      boolean named = startsOperand(sql, at);
      int end = named ? endOfOperand(sql, at) : TopLevelTokens.end(sql, at);
      Statement piece = sql.slice(at, end);
      result.append(named ? " " + named(piece, guard) + " " : unnamed(piece, guard));
      at = end;
    }
    return result.toString();
  }

  private static boolean startsOperand(Statement sql, int at) {
    Token token = sql.get(at);
    if (!token.isName() || token.is("CASE") || sql.hasAt(at - 1, ".")) {
      return false;
    }
    // A word beside a string is syntax, as in DATE '2026-01-01', KEY 'k' and INTERVAL '1' DAYS.
    return !isSyntax(token) && !isString(sql, at + 1) && !isString(sql, at - 1);
  }

  private static boolean isString(Statement sql, int at) {
    return at >= 0 && at < sql.size() && sql.get(at).kind() == Token.Kind.STRING;
  }

  static boolean isSyntax(Token token) {
    return token.kind() == Token.Kind.WORD
        && SYNTAX.contains(token.text().toUpperCase(Locale.ROOT));
  }

  /** A dotted name with its arguments, FILTER, OVER and subscripts. */
  private static int endOfOperand(Statement sql, int start) {
    int at = start + 1;
    while (true) {
      if (sql.hasAt(at, ".") || sql.hasAt(at, "FILTER") || sql.hasAt(at, "OVER")) {
        at = TopLevelTokens.end(sql, at + 1);
      } else if (sql.hasAt(at, "(")
          || (sql.hasAt(at, "[")
              && !WriteFunction.isCalledIn(sql.slice(start, TopLevelTokens.end(sql, at))))) {
        at = TopLevelTokens.end(sql, at);
      } else {
        return at;
      }
    }
  }

  private String named(Statement operand, EvaluationCondition guard) {
    if (!WriteFunction.isCalledIn(operand)) {
      return carried.carry(operand.text(), guard);
    }
    Optional<WriteFunction> function = WriteFunction.calledAt(operand, 0);
    if (function.isPresent()) {
      return carried.carryCall(function.get(), operand, guard);
    }
    if (AGGREGATES.stream().anyMatch(operand::startsWith)
        || TopLevelTokens.find(operand, 0, "OVER", "FILTER") < operand.size()) {
      throw new SqlException(
          operand.position(),
          "a write cannot stand inside an aggregate. Make it in an earlier view, and aggregate its result.");
    }
    int open = TopLevelTokens.find(operand, 0, "(");
    Statement arguments = TopLevelTokens.inside(operand, open);
    if (operand.startsWith("IF", "(")) {
      List<Statement> parts = TopLevelTokens.split(arguments, ",");
      Statement test = parts.get(0);
      return String.format(
          "IF(%s, %s, %s)",
          afterGate(test, guard),
          afterGate(parts.get(1), guard.and("(" + test + ")", test)),
          afterGate(parts.get(2), guard.and("(" + test + ") IS NOT TRUE", test)));
    }
    return operand.slice(0, open)
        + "("
        + list(arguments, guard)
        + ")"
        + operand.from(TopLevelTokens.end(operand, open));
  }

  private String unnamed(Statement piece, EvaluationCondition guard) {
    if (piece.size() == 1) {
      return piece.text();
    }
    Statement inside = TopLevelTokens.inside(piece, 0);
    if (TopLevelTokens.isQuery(inside)
        || (piece.startsWith("CASE") && !WriteFunction.isCalledIn(piece))) {
      return " " + carried.carry(piece.text(), guard) + " ";
    }
    return piece.startsWith("CASE")
        ? branches(inside, guard)
        : piece.get(0) + list(inside, guard) + piece.get(piece.size() - 1);
  }

  private String branches(Statement sql, EvaluationCondition guard) {
    int otherwise = TopLevelTokens.find(sql, 0, "ELSE");
    List<Statement> parts = TopLevelTokens.split(sql.slice(0, otherwise), "WHEN");
    Statement subject = parts.get(0);
    StringBuilder result = new StringBuilder(" CASE " + afterGate(subject, guard));
    EvaluationCondition reached = guard;
    for (Statement branch : parts.subList(1, parts.size())) {
      int then = TopLevelTokens.find(branch, 0, "THEN");
      Statement test = branch.slice(0, then);
      String holds = subject.isEmpty() ? "(" + test + ")" : "((" + subject + ") IN (" + test + "))";
      result.append(" WHEN ").append(list(test, reached));
      result
          .append(" THEN ")
          .append(afterGate(branch.from(then + 1), reached.and(holds, subject, test)));
      reached = reached.and(holds + " IS NOT TRUE", subject, test);
    }
    if (otherwise < sql.size()) {
      result.append(" ELSE ").append(afterGate(sql.from(otherwise + 1), reached));
    }
    return result.append(" END ").toString();
  }
}
