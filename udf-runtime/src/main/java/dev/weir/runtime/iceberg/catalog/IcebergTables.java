package dev.weir.runtime.iceberg.catalog;

import dev.weir.runtime.flink.ConnectorInterceptor;
import dev.weir.runtime.flink.GuardedParser;
import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.flink.plan.TableAdapter;
import dev.weir.runtime.iceberg.shape.Evolution;
import dev.weir.runtime.iceberg.shape.OptionNames;
import dev.weir.runtime.iceberg.shape.Shape;
import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.Catalog;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.ContextResolvedTable;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.apache.flink.table.operations.ExplainOperation;
import org.apache.flink.table.operations.Operation;
import org.apache.flink.table.operations.SinkModifyOperation;
import org.apache.flink.table.operations.ddl.AlterCatalogCommentOperation;
import org.apache.flink.table.operations.ddl.AlterCatalogOptionsOperation;
import org.apache.flink.table.operations.ddl.AlterCatalogResetOperation;
import org.apache.flink.table.operations.ddl.DropCatalogOperation;
import org.apache.flink.table.operations.ddl.DropTableOperation;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.FlinkCatalog;
import org.apache.iceberg.flink.IcebergTableSink;
import org.apache.iceberg.flink.TableLoader;
import org.apache.iceberg.flink.source.IcebergTableSource;

/** The Iceberg tables of one job. It evolves each, and has it read and written by column name. */
public final class IcebergTables implements ConnectorInterceptor {
  /** What becomes of a difference that cannot be applied. */
  public enum Mode {
    /** It fails the job. */
    APPLY,
    /** It is only noted. The catalogs must be stand-ins, since the table is then replaced. */
    REPORT
  }

  private final TableEnvironment environment;
  private final CatalogManager catalogs;
  private final Mode mode;
  private final ConnectorInterceptor next;
  private final BiFunction<Position, Throwable, SqlException> explain;
  private final Map<String, String> renames = new LinkedHashMap<>();
  private final List<IcebergTable> tables = new ArrayList<>();
  private final Map<List<Object>, IcebergTable> connectorTables = new HashMap<>();
  private final Map<String, Position> drops = new LinkedHashMap<>();
  private Position place = new Position(1, 1);

  /**
   * @param next sees each source and sink afterwards
   * @param explain makes the error to throw of a fault, and the place of its table
   */
  public IcebergTables(
      TableEnvironment environment,
      Mode mode,
      ConnectorInterceptor next,
      BiFunction<Position, Throwable, SqlException> explain) {
    this.explain = explain;
    this.environment = environment;
    this.catalogs = ((TableEnvironmentImpl) environment).getCatalogManager();
    this.mode = mode;
    this.next = next;
    GuardedParser.of(environment).add(this::note);
  }

  /** Sees each statement first, and returns true if an earlier start has done all that it asks. */
  public boolean isDone(Statement statement) {
    place = statement.position();
    for (String name : catalogs.listCatalogs()) {
      Catalog catalog = catalogs.getCatalog(name).orElseThrow();
      if (catalog.getClass() == FlinkCatalog.class) {
        new Reflected(catalogs)
            .field("catalogs")
            .call("put", name, new DeclaringCatalog((FlinkCatalog) catalog, this));
        catalog.close();
      }
    }
    return statement.startsWith("ALTER", "TABLE") && RepeatedAlter.isDone(environment, statement);
  }

  /** Gives each declared table its shape. If one of them cannot take it, none is changed. */
  public void evolve() {
    for (Consumer<IcebergTable> step :
        List.<Consumer<IcebergTable>>of(IcebergTable::check, IcebergTable::evolve)) {
      for (IcebergTable table : tables) {
        try {
          step.accept(table);
        } catch (RuntimeException e) {
          throw explain.apply(table.place(), e);
        }
      }
    }
  }

  @Override
  public DynamicTableSource source(DynamicTableFactory.Context context, DynamicTableSource real) {
    if (real instanceof IcebergTableSource) {
      TableLoader loader = new Reflected(real).field("loader").as(TableLoader.class);
      tableOf(context, loader).expect(Evolution.Use.READ);
    }
    return next.source(context, real);
  }

  @Override
  public DynamicTableSink sink(DynamicTableFactory.Context context, DynamicTableSink real) {
    if (!(real instanceof IcebergTableSink)) {
      return next.sink(context, real);
    }
    WeirOptions.check(context.getCatalogTable().getOptions());
    TableLoader loader = new Reflected(real).field("tableLoader").as(TableLoader.class);
    IcebergTable table = tableOf(context, loader);
    Table view = table.viewForWriting(columnsOf(context));
    if (table.shape().isPresent()) {
      WeirOptions.giveDefaultsIfNew(table.load());
    }
    return next.sink(context, new DeclaredTableSink(loader, view, context, mode));
  }

  private IcebergTable tableOf(DynamicTableFactory.Context context, TableLoader loader) {
    ObjectIdentifier id = context.getObjectIdentifier();
    Optional<DeclaringCatalog> catalog = catalogOf(id);
    if (catalog.isPresent() && !context.isTemporary()) {
      return catalog.get().entry(id.toObjectPath());
    }
    // A hint can send one declaration to several tables.
    List<Object> key = List.of(id, context.getCatalogTable().getOptions());
    return connectorTables.computeIfAbsent(key, unused -> connectorTable(context, loader));
  }

  /** One with 'connector' = 'iceberg', whose options are its catalog's as well as its own. */
  private IcebergTable connectorTable(DynamicTableFactory.Context context, TableLoader loader) {
    ObjectIdentifier id = context.getObjectIdentifier();
    // It stays open, like the script's catalogs: the sink's view of the table reads through it.
    TableLoader own = loader.clone();
    own.open();
    Table loaded = own.loadTable();
    IcebergTable table = add(TableAdapter.nameOf(id, catalogs), () -> loaded);
    ResolvedCatalogTable withoutHints =
        catalogs
            .getTable(id)
            .map(ContextResolvedTable::<ResolvedCatalogTable>getResolvedTable)
            .orElse(context.getCatalogTable());
    PropertyValues.check(withoutHints.getOptions());
    table.declare(
        Shape.of(
                withoutHints,
                option -> OptionNames.isInIcebergsFamilies(option) || option.startsWith(Shape.WEIR))
            .withOwnKey());
    return table;
  }

  private static Shape columnsOf(DynamicTableFactory.Context context) {
    return Shape.of(context.getCatalogTable(), option -> false).withOwnKey();
  }

  private Operation note(Operation operation) {
    if (operation instanceof DropTableOperation
        && !((DropTableOperation) operation).isTemporary()) {
      ObjectIdentifier id = ((DropTableOperation) operation).getTableIdentifier();
      catalogOf(id)
          .ifPresent(
              catalog -> {
                catalog.expectDrop(id.toObjectPath());
                drops.put(id.asSummaryString(), place);
              });
    } else if (isAboutCatalog(operation)
        && tables.stream().anyMatch(table -> table.shape().isPresent())) {
      // Flink would make the catalog anew, without the shapes, and values would go by place again.
      throw new SqlException(
          "ALTER CATALOG and DROP CATALOG must come before the first Iceberg table. Give a catalog its options in CREATE CATALOG.");
    } else if (operation instanceof SinkModifyOperation) {
      noteInsert((SinkModifyOperation) operation);
    } else if (operation instanceof ExplainOperation) {
      evolve();
    }
    return operation;
  }

  private void noteInsert(SinkModifyOperation insert) {
    ContextResolvedTable target = insert.getContextResolvedTable();
    Optional<DeclaringCatalog> catalog = catalogOf(target.getIdentifier());
    if (target.isPermanent() && catalog.isPresent()) {
      IcebergTable table = catalog.get().entry(target.getIdentifier().toObjectPath());
      table.expect(Evolution.Use.WRITE);
      int[][] listed = insert.getTargetColumns();
      if (listed == null || listed.length == 0) {
        table
            .shape()
            .ifPresent(
                shape -> shape.fillFrom(insert.getChild().getResolvedSchema().getColumnNames()));
      }
    }
  }

  private boolean isAboutCatalog(Operation operation) {
    return catalogChangedBy(operation)
        .flatMap(catalogs::getCatalog)
        .filter(DeclaringCatalog.class::isInstance)
        .isPresent();
  }

  private static Optional<String> catalogChangedBy(Operation operation) {
    if (operation instanceof DropCatalogOperation) {
      return Optional.of(((DropCatalogOperation) operation).getCatalogName());
    }
    if (operation instanceof AlterCatalogOptionsOperation) {
      return Optional.of(((AlterCatalogOptionsOperation) operation).getCatalogName());
    }
    if (operation instanceof AlterCatalogResetOperation) {
      return Optional.of(((AlterCatalogResetOperation) operation).getCatalogName());
    }
    return operation instanceof AlterCatalogCommentOperation
        ? Optional.of(((AlterCatalogCommentOperation) operation).getCatalogName())
        : Optional.empty();
  }

  private Optional<DeclaringCatalog> catalogOf(ObjectIdentifier id) {
    return catalogs
        .getCatalog(id.getCatalogName())
        .filter(DeclaringCatalog.class::isInstance)
        .map(DeclaringCatalog.class::cast);
  }

  IcebergTable add(String name, Supplier<Table> loader) {
    IcebergTable table = new IcebergTable(name, place, mode, loader);
    tables.add(table);
    return table;
  }

  void forget(IcebergTable table) {
    tables.remove(table);
  }

  void noteRename(String from, String to) {
    renames.put(from, to);
  }

  /** The tables that this start has renamed, with their new names. */
  public Map<String, String> renames() {
    return Collections.unmodifiableMap(renames);
  }

  public List<IcebergTable> all() {
    return List.copyOf(tables);
  }

  /** The tables that the script drops at each start, with the places. */
  public Map<String, Position> drops() {
    return Collections.unmodifiableMap(drops);
  }
}
