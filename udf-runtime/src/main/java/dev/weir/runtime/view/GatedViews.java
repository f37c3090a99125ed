package dev.weir.runtime.view;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.call.ItemLayout;
import dev.weir.runtime.call.WriteFunction;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.delegation.Parser;

/** Runs the statements about views, putting a gate wherever a select list calls a write. */
public final class GatedViews {

  private final StreamTableEnvironment tables;
  private final OperatorConfig config;
  private final Consumer<ItemLayout> planned;
  private final CatalogManager catalogs;

  /** Permanent views behind a temporary one of the same name that has the gate. */
  private final Set<ObjectIdentifier> shadowed = new HashSet<>();

  private final Map<Transformation<?>, List<Position>> gates = new LinkedHashMap<>();

  /** The consumer hears of each gated call. */
  public GatedViews(
      StreamTableEnvironment tables, OperatorConfig config, Consumer<ItemLayout> planned) {
    this.tables = tables;
    this.config = config;
    this.planned = planned;
    catalogs = ((TableEnvironmentImpl) tables).getCatalogManager();
  }

  /** Each gate, with the places of its calls. */
  public Map<Transformation<?>, List<Position>> gates() {
    return gates;
  }

  public static boolean isAboutView(Statement statement) {
    return statement.hasAt(1, "VIEW") || statement.hasAt(1, "TEMPORARY", "VIEW");
  }

  /** Runs a CREATE, ALTER or DROP of a view. */
  public void execute(Statement statement) {
    int afterView = TopLevelTokens.find(statement, 0, "VIEW") + 1;
    int name =
        statement.hasAt(afterView, "IF")
            ? TopLevelTokens.find(statement, afterView, "EXISTS") + 1
            : afterView;
    int afterName = statement.endOfName(name);
    // Reports a syntax error in Flink's words, before anything here stumbles over it.
    if (!statement.startsWith("ALTER")) {
      parser().parse(statement.text());
    }
    ObjectIdentifier view =
        catalogs.qualifyIdentifier(
            parser()
                .parseIdentifier(
                    statement.slice(name, Math.min(afterName, statement.size())).text()));
    boolean temporary = statement.hasAt(1, "TEMPORARY");
    if (statement.startsWith("CREATE")) {
      boolean skipped =
          name > afterView
              && catalogs
                  .getTable(view)
                  .filter(found -> found.isTemporary() || !temporary)
                  .isPresent();
      if (!skipped) {
        create(statement, view, afterName);
      }
    } else if (statement.startsWith("ALTER")
        && (shadowed.contains(view) || WriteFunction.isCalledIn(statement))) {
      throw new SqlException(
          "ALTER VIEW cannot change a view that writes. Drop it and create it anew.");
    } else {
      if (!temporary && shadowed.remove(view)) {
        tables.dropTemporaryView(view.asSerializableString());
      }
      tables.executeSql(statement.text());
    }
  }

  private void create(Statement statement, ObjectIdentifier view, int afterName) {
    if (!WriteFunction.isCalledIn(statement)) {
      tables.executeSql(statement.text());
      return;
    }
    if (!statement.hasAt(1, "TEMPORARY")) {
      // The catalog keeps the user's own definition: a gate exists only in this job.
      tables.executeSql(statement.text());
      shadowed.add(view);
    }
    int query = TopLevelTokens.find(statement, afterName, "AS") + 1;
    String gated = withGates(statement.from(query), UnaryOperator.identity());
    tables.executeSql(
        "CREATE TEMPORARY VIEW "
            + view.asSerializableString()
            + " "
            + statement.slice(afterName, query)
            + " "
            + gated);
  }

  /** The scope puts the enclosing WITH clauses around a query, so that it can be planned alone. */
  private String withGates(Statement query, UnaryOperator<String> scope) {
    if (query.startsWith("WITH")) {
      // The body follows the bracket that closes the last definition.
      int body =
          TopLevelTokens.find(
              query,
              1,
              at -> query.hasAt(at - 1, ")") && !query.hasAt(at, ",") && !query.hasAt(at, "AS"));
      Statement with = query.slice(0, body);
      return with + " " + withGates(query.from(body), sql -> scope.apply(with + " (" + sql + ")"));
    }
    int operator = TopLevelTokens.find(query, 0, "UNION", "INTERSECT", "EXCEPT");
    if (operator < query.size()) {
      int right =
          query.hasAt(operator + 1, "ALL") || query.hasAt(operator + 1, "DISTINCT")
              ? operator + 2
              : operator + 1;
      int tail = TopLevelTokens.find(query, right, "ORDER", "LIMIT", "OFFSET", "FETCH");
      return String.join(
          " ",
          withGates(query.slice(0, operator), scope),
          query.slice(operator, right).text(),
          withGates(query.slice(right, tail), scope),
          query.from(tail).text());
    }
    if (query.startsWith("(")) {
      return "("
          + withGates(TopLevelTokens.inside(query, 0), scope)
          + ") "
          + query.from(TopLevelTokens.end(query, 0));
    }
    return query.startsWith("SELECT") ? select(query, scope) : query.text();
  }

  private String select(Statement select, UnaryOperator<String> scope) {
    SelectSplitter cut = new SelectSplitter(select);
    if (cut.calls().isEmpty()) {
      return select.text();
    }
    List<String> names =
        tables.sqlQuery(scope.apply(select.text())).getResolvedSchema().getColumnNames();
    GateBoundary boundary =
        new GateBoundary(tables, tables.sqlQuery(scope.apply(cut.beforeGate())));
    Map<Integer, ItemLayout> layouts = boundary.layouts(cut.calls(), config);
    layouts.values().forEach(planned);
    String gate =
        ObjectIdentifier.of(
                catalogs.getBuiltInCatalogName(),
                catalogs.getBuiltInDatabaseName(),
                "weir$gate" + (gates.size() + 1))
            .asSerializableString();
    Transformation<RowData> step = boundary.gate(layouts, config);
    gates.put(step, cut.calls().values().stream().map(CallSite::position).collect(toList()));
    tables.createTemporaryView(gate, boundary.after(step));
    return cut.afterGate(gate, boundary.columnNames(), boundary.processingTimes(), names);
  }

  private Parser parser() {
    return ((TableEnvironmentImpl) tables).getParser();
  }
}
