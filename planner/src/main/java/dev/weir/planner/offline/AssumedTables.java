package dev.weir.planner.offline;

import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.table.api.Schema;
import org.apache.flink.table.api.Table;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.CatalogTable;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.utils.DataTypeUtils;

/**
 * Makes up for an INSERT's target that is in an outside catalog, and that the script does not
 * create.
 */
final class AssumedTables {
  private AssumedTables() {}

  /** Creates the target with the query's columns, and returns its name, if it is such a table. */
  static Optional<String> assumeTarget(
      TableEnvironment tables, Statement insert, Set<String> outsideCatalogs) {
    int start = insert.hasAt(2, "TABLE") ? 3 : 2;
    int end = insert.endOfName(start);
    if (outsideCatalogs.isEmpty() || end >= insert.size()) {
      return Optional.empty();
    }
    TableEnvironmentImpl flink = (TableEnvironmentImpl) tables;
    CatalogManager catalogs = flink.getCatalogManager();
    ObjectIdentifier target =
        catalogs.qualifyIdentifier(
            flink.getParser().parseIdentifier(insert.slice(start, end).text()));
    if (!outsideCatalogs.contains(target.getCatalogName())
        || catalogs.getTable(target).isPresent()) {
      return Optional.empty();
    }
    int query = insert.hasAt(end, "/*+") ? after(insert, end, "*/") : end;
    List<String> names = new ArrayList<>();
    if (insert.hasAt(query, "(")
        && !Stream.of("SELECT", "WITH", "VALUES", "(")
            .anyMatch(insert.from(query + 1)::startsWith)) {
      int close = after(insert, query, ")");
      for (int at = query + 1; at < close; at += 2) {
        names.add(insert.get(at).value());
      }
      query = close;
    }
    // In its place, so that an error's line and column are the statement's.
    String blanks =
        insert
            .text()
            .substring(
                0, insert.get(Math.min(query, insert.size() - 1)).start() - insert.get(0).start())
            .replaceAll("[^\r\n]", " ");
    Table rows = tables.sqlQuery(blanks + insert.from(query).text());
    List<String> columns = names.isEmpty() ? rows.getResolvedSchema().getColumnNames() : names;
    List<DataType> types =
        rows.getResolvedSchema().getColumnDataTypes().stream()
            .map(DataTypeUtils::removeTimeAttribute)
            .toList();
    catalogs.createTable(
        CatalogTable.of(
            Schema.newBuilder().fromFields(columns, types).build(), null, List.of(), Map.of()),
        target,
        true);
    return Optional.of(target.asSummaryString());
  }

  private static int after(Statement statement, int from, String symbol) {
    return IntStream.range(from, statement.size())
            .filter(at -> statement.hasAt(at, symbol))
            .findFirst()
            .orElse(from)
        + 1;
  }
}
