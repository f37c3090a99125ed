package dev.weir.runtime.view;

import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/** Walks SQL at one depth, stepping over brackets, hints and CASE expressions. */
final class TopLevelTokens {
  private static final int DEEPEST = 200;

  private TopLevelTokens() {}

  /** The index after the token at the index, or after the whole group that it opens. */
  static int end(Statement sql, int index) {
    int depth = 0;
    int at = index;
    do {
      if (at == sql.size()) {
        throw new SqlException(sql.get(index).position(), sql.get(index) + " is never closed.");
      }
      Token token = sql.get(at++);
      if (token.is("(") || token.is("[") || token.is("CASE") || token.is("/*+")) {
        depth++;
      } else if (token.is(")") || token.is("]") || token.is("END") || token.is("*/")) {
        depth--;
      }
      if (depth > DEEPEST) {
        throw new SqlException(token.position(), "this is nested more than " + DEEPEST + " deep.");
      }
    } while (depth > 0);
    return at;
  }

  /** The first index at this depth, from the given one on, that passes the test; or the size. */
  static int find(Statement sql, int from, IntPredicate test) {
    int at = from;
    while (at < sql.size() && !test.test(at)) {
      at = end(sql, at);
    }
    return at;
  }

  static int find(Statement sql, int from, String... anyOf) {
    return find(sql, from, at -> Stream.of(anyOf).anyMatch(sql.get(at)::is));
  }

  /** The parts between the separators at this depth. The AND of a BETWEEN separates nothing. */
  static List<Statement> split(Statement sql, String separator) {
    List<Statement> parts = new ArrayList<>();
    int start = 0;
    boolean inBetween = false;
    for (int at = 0; at < sql.size(); at = end(sql, at)) {
      if (sql.get(at).is("BETWEEN")) {
        inBetween = true;
      } else if (inBetween && sql.get(at).is("AND")) {
        inBetween = false;
      } else if (sql.get(at).is(separator)) {
        parts.add(sql.slice(start, at));
        start = at + 1;
      }
    }
    parts.add(sql.from(start));
    return parts;
  }

  /** What stands inside the group that opens at the index. */
  static Statement inside(Statement sql, int index) {
    return sql.slice(index + 1, end(sql, index) - 1);
  }

  static boolean isQuery(Statement sql) {
    return sql.startsWith("SELECT") || sql.startsWith("WITH");
  }
}
