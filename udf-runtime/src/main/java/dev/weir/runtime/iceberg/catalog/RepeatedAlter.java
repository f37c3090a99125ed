package dev.weir.runtime.iceberg.catalog;

import dev.weir.runtime.flink.RecordingPlanner;
import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.iceberg.shape.Shape;
import dev.weir.sql.Statement;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.Catalog;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.catalog.ObjectPath;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.catalog.UnresolvedIdentifier;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.FlinkSchemaUtil;

/**
 * Lets an ALTER TABLE run again on a table that already has its change. Flink refuses such a
 * statement while it parses it, so the shape is put back to what the statement expects.
 */
final class RepeatedAlter {
  private final DeclaringCatalog catalog;
  private final ObjectPath path;
  private final Reflected statement;

  private RepeatedAlter(DeclaringCatalog catalog, ObjectPath path, Reflected statement) {
    this.catalog = catalog;
    this.path = path;
    this.statement = statement;
  }

  /** Returns true if nothing is left to run. */
  static boolean isDone(TableEnvironment tables, Statement alter) {
    Reflected parsed = RecordingPlanner.syntaxOf(RecordingPlanner.behind(tables), alter.text());
    if (!parsed.is("SqlAlterTable")) {
      return false;
    }
    CatalogManager catalogs = ((TableEnvironmentImpl) tables).getCatalogManager();
    ObjectIdentifier id =
        catalogs.qualifyIdentifier(
            UnresolvedIdentifier.of(parsed.call("fullTableName").as(String[].class)));
    Catalog catalog = catalogs.getCatalog(id.getCatalogName()).orElse(null);
    return catalog instanceof DeclaringCatalog
        && new RepeatedAlter((DeclaringCatalog) catalog, id.toObjectPath(), parsed).isDone();
  }

  private boolean isDone() {
    if (!catalog.tableExists(path)) {
      if (!statement.is("SqlAlterTableRename")) {
        return false;
      }
      List<Reflected> name = statement.call("fullNewTableName").list();
      return catalog.tableExists(
          new ObjectPath(path.getDatabaseName(), name.get(name.size() - 1).toString()));
    }
    Shape shape = catalog.shapeToAlter(path);
    shape.keepOrder(List.of());
    List<String> columns = FlinkSchemaUtil.toResolvedSchema(shape.schema()).getColumnNames();
    if (statement.is("SqlAlterTableRenameColumn")) {
      String from = statement.call("getOldColumnIdentifier").toString();
      String to = statement.call("getNewColumnIdentifier").toString();
      // With both names there, the comparison with the table's history decides.
      if (columns.contains(to)) {
        if (!shape.isDeclared() && catalog.entry(path).load().schema().findField(from) == null) {
          // This script has added it, and an earlier start made it under the new name at once.
          takeOut(Set.of(from), false, shape);
        }
        shape.rename(from, to);
      }
      return columns.contains(to);
    }
    if (statement.is("SqlAlterTableDropColumn")) {
      return statement.call("getColumnList").list().stream()
          .noneMatch(name -> columns.contains(name.toString()));
    }
    if (!statement.is("SqlAlterTableSchema")) {
      return false;
    }
    List<Reflected> places = statement.call("getColumnPositions").list();
    Set<String> named =
        places.stream()
            .map(column -> column.call("getColumn").call("getName").toString())
            .collect(Collectors.toSet());
    if (!shape.isDeclared() && !named.isEmpty() && named.stream().allMatch(this::wasRenamed)) {
      return true;
    }
    if (statement.is("SqlAlterTableAdd")) {
      takeOut(named, statement.call("getFullConstraint").as(Optional.class).isPresent(), shape);
      if (places.stream().allMatch(column -> column.optional("positionSpec").isEmpty())) {
        // A column that is there already stays in its place, which an INSERT may count on.
        shape.keepOrder(columns);
      }
    }
    return false;
  }

  /** By a later statement, at an earlier start. */
  private boolean wasRenamed(String column) {
    Table real = catalog.entry(path).load();
    return real.schema().findField(column) == null
        && real.schemas().values().stream()
            .map(earlier -> earlier.findField(column))
            .anyMatch(field -> field != null && real.schema().findField(field.fieldId()) != null);
  }

  private static void takeOut(Set<String> added, boolean addsKey, Shape shape) {
    ResolvedSchema schema = FlinkSchemaUtil.toResolvedSchema(shape.schema());
    List<Column> kept =
        schema.getColumns().stream()
            .filter(column -> !added.contains(column.getName()))
            .collect(Collectors.toList());
    if (addsKey || kept.size() < schema.getColumnCount()) {
      if (addsKey) {
        shape.markKeyAdded();
      }
      shape.setColumns(
          new ResolvedSchema(
              kept,
              List.of(),
              schema
                  .getPrimaryKey()
                  .filter(key -> !addsKey && Collections.disjoint(key.getColumns(), added))
                  .orElse(null)));
    }
  }
}
