package dev.weir.runtime.extension;

import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import org.apache.flink.table.api.Table;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;

/** Defines the views that call a {@link StreamFunction}. Flink 1.20 has no such functions. */
public final class StreamViews {
  private static final int CALL = 10;

  private final StreamTableEnvironment tables;
  private final ServiceLoader<StreamFunction> functions = ServiceLoader.load(StreamFunction.class);

  public StreamViews(StreamTableEnvironment tables) {
    this.tables = tables;
  }

  /** Runs the statement and returns true, if it calls such a function. */
  public boolean define(Statement statement) {
    for (StreamFunction function : functions) {
      if (statement.calls(function.name())) {
        define(statement, function);
        return true;
      }
    }
    return false;
  }

  private void define(Statement statement, StreamFunction function) {
    int end = statement.size() - 2;
    if (!statement.startsWith("CREATE", "TEMPORARY", "VIEW")
        || !statement.hasAt(4, "AS", "SELECT", "*", "FROM", "TABLE", "(", function.name(), "(")
        || !statement.hasAt(end, ")", ")")) {
      throw misuse(statement.get(0), function);
    }
    List<Table> inputs = new ArrayList<>();
    Map<String, String> options = new LinkedHashMap<>();
    int at = CALL + 2;
    while (at < end) {
      Token first = statement.get(at);
      if (first.is("TABLE") && statement.get(at + 1).isName()) {
        inputs.add(tables.from(statement.get(at + 1).text()));
        at += 2;
      } else if (statement.options().containsKey(first)) {
        options.put(first.value(), statement.get(at + 2).value());
        at += 3;
      } else {
        throw misuse(first, function);
      }
      if (at < end && !statement.hasAt(at++, ",")) {
        throw misuse(statement.get(at - 1), function);
      }
    }
    tables.createTemporaryView(statement.get(3).text(), function.apply(tables, inputs, options));
  }

  private static SqlException misuse(Token place, StreamFunction function) {
    return new SqlException(
        place.position(),
        "write CREATE TEMPORARY VIEW name AS SELECT * FROM TABLE("
            + function.name()
            + "(TABLE input, ..., 'option' = 'value', ...)).");
  }
}
