package dev.weir.runtime.iceberg.catalog;

import dev.weir.runtime.flink.InterceptingModule;
import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.iceberg.shape.Shape;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.flink.table.catalog.CatalogBaseTable;
import org.apache.flink.table.catalog.CatalogDatabase;
import org.apache.flink.table.catalog.CatalogTable;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ObjectPath;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.catalog.TableChange;
import org.apache.flink.table.catalog.exceptions.DatabaseAlreadyExistException;
import org.apache.flink.table.catalog.exceptions.DatabaseNotExistException;
import org.apache.flink.table.catalog.exceptions.TableAlreadyExistException;
import org.apache.flink.table.catalog.exceptions.TableNotExistException;
import org.apache.flink.table.factories.Factory;
import org.apache.iceberg.CatalogProperties;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.exceptions.NoSuchTableException;
import org.apache.iceberg.flink.CatalogLoader;
import org.apache.iceberg.flink.FlinkCatalog;
import org.apache.iceberg.flink.FlinkSchemaUtil;
import org.apache.iceberg.types.Types;

/**
 * An Iceberg catalog in which CREATE TABLE and ALTER TABLE only say what the script wants. The
 * script's queries see that shape, whatever the real table has beside it, and so are planned alike
 * at each start.
 */
final class DeclaringCatalog extends FlinkCatalog {
  /**
   * A catalog's option: a new table goes under the warehouse, though its database lies elsewhere.
   */
  private static final String IN_WAREHOUSE = "weir.tables-in-warehouse";

  private final IcebergTables owner;
  private final Namespace base;
  private final Map<String, String> options;
  private final Map<ObjectPath, IcebergTable> tables = new HashMap<>();
  private final Set<ObjectPath> dropped = new HashSet<>();

  DeclaringCatalog(FlinkCatalog stock, IcebergTables owner) {
    super(
        stock.getName(),
        stock.getDefaultDatabase(),
        new Reflected(stock).field("baseNamespace").as(Namespace.class),
        new Reflected(stock).field("catalogLoader").as(CatalogLoader.class),
        Map.of(),
        true,
        CatalogProperties.CACHE_EXPIRATION_INTERVAL_MS_OFF);
    this.owner = owner;
    base = new Reflected(stock).field("baseNamespace").as(Namespace.class);
    options = new HashMap<>();
    new Reflected(stock)
        .field("catalogProps")
        .entries()
        .forEach((key, value) -> options.put(key, value.toString()));
  }

  /** A role that is granted one database may not ask to create it, even if it exists. */
  @Override
  public void createDatabase(String name, CatalogDatabase database, boolean ignoreIfExists)
      throws DatabaseAlreadyExistException {
    if (!ignoreIfExists || !databaseExists(name)) {
      super.createDatabase(name, database, ignoreIfExists);
    }
  }

  @Override
  public void createTable(ObjectPath path, CatalogBaseTable table, boolean ignoreIfExists)
      throws TableAlreadyExistException {
    if (!(table instanceof ResolvedCatalogTable)
        || "iceberg".equals(table.getOptions().get("connector"))) {
      // For Iceberg's own error.
      super.createTable(path, table, ignoreIfExists);
      return;
    }
    if (!ignoreIfExists && tableExists(path)) {
      throw new TableAlreadyExistException(getName(), path);
    }
    if (shapeOf(path).isPresent()) {
      return;
    }
    ResolvedCatalogTable declared = requirePhysical((ResolvedCatalogTable) table);
    WeirOptions.check(declared.getOptions());
    PropertyValues.check(declared.getOptions());
    IcebergTable entry = entry(path);
    entry.declare(Shape.of(declared, option -> true));
    if (!super.tableExists(path)) {
      entry.createLater(() -> create(path, declared));
    }
    if (!ignoreIfExists && !dropped.contains(path)) {
      entry.markMustBeNew();
    }
  }

  private void create(ObjectPath path, ResolvedCatalogTable declared) {
    Map<String, String> properties = new HashMap<>(declared.getOptions());
    properties.keySet().removeIf(key -> key.startsWith(Shape.WEIR));
    if (properties.keySet().stream().noneMatch(Shape.LOCATION::equalsIgnoreCase)) {
      locationInWarehouse(path).ifPresent(location -> properties.put(Shape.LOCATION, location));
    }
    try {
      super.createTable(path, declared.copy(properties), true);
    } catch (TableAlreadyExistException e) {
      throw new IllegalStateException(e);
    }
  }

  private Optional<String> locationInWarehouse(ObjectPath path) {
    String warehouse = options.get(CatalogProperties.WAREHOUSE_LOCATION);
    if (warehouse == null || !Boolean.parseBoolean(options.get(IN_WAREHOUSE))) {
      return Optional.empty();
    }
    String folder = warehouse.replaceAll("/+$", "") + "/";
    try {
      return Optional.ofNullable(
              getDatabase(path.getDatabaseName()).getProperties().get(Shape.LOCATION))
          .filter(location -> !(location + "/").startsWith(folder))
          .map(elsewhere -> folder + path.getDatabaseName() + ".db/" + path.getObjectName());
    } catch (DatabaseNotExistException e) {
      // Creating the table says so.
      return Optional.empty();
    }
  }

  private static ResolvedCatalogTable requirePhysical(ResolvedCatalogTable table) {
    ResolvedSchema schema = table.getResolvedSchema();
    if (!schema.getColumns().stream().allMatch(Column::isPhysical)
        || !schema.getWatermarkSpecs().isEmpty()) {
      throw new SqlException(
          "a table in an Iceberg catalog cannot have a computed column, a metadata column or a watermark. Compute the column in the query.");
    }
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    for (String name : schema.getColumnNames()) {
      if (!names.add(name)) {
        throw new SqlException(
            "the column "
                + name
                + " differs from another only in case, which Iceberg's writer cannot tell apart. Rename one.");
      }
    }
    return table;
  }

  @Override
  public boolean tableExists(ObjectPath path) {
    return shapeOf(path).isPresent() || super.tableExists(path);
  }

  @Override
  public CatalogTable getTable(ObjectPath path) throws TableNotExistException {
    Optional<Shape> shape = shapeOf(path);
    if (shape.isEmpty()) {
      return undeclared(path);
    }
    Map<String, String> merged = new HashMap<>();
    Schema schema = shape.get().schema();
    if (entry(path).exists()) {
      Table real = entry(path).load();
      merged.putAll(shown(real.properties()));
      schema = shape.get().addsKey() ? schema : withKeyOf(real.schema(), schema);
    }
    merged.keySet().removeAll(shape.get().resetOptions());
    merged.putAll(shape.get().options());
    // CREATE TABLE LIKE must not copy a location.
    merged.keySet().removeIf(key -> !Shape.isProperty(key) && !key.startsWith(Shape.WEIR));
    return flinkTable(schema, shape.get().partitionColumns(), merged);
  }

  /** Iceberg's own method would add the catalog's secrets to the options. */
  private CatalogTable undeclared(ObjectPath path) throws TableNotExistException {
    try {
      Table real = catalog().loadTable(identifierOf(path));
      real.refresh();
      boolean plain =
          real.spec().fields().stream().allMatch(field -> field.transform().isIdentity());
      return flinkTable(
          real.schema(),
          plain ? Shape.of(real).partitionColumns() : List.of(),
          shown(real.properties()));
    } catch (NoSuchTableException e) {
      throw new TableNotExistException(getName(), path, e);
    }
  }

  private static CatalogTable flinkTable(
      Schema schema, List<String> partitionColumns, Map<String, String> options) {
    return CatalogTable.newBuilder()
        .schema(
            org.apache.flink.table.api.Schema.newBuilder()
                .fromResolvedSchema(FlinkSchemaUtil.toResolvedSchema(schema))
                .build())
        .partitionKeys(partitionColumns)
        .options(options)
        .build();
  }

  /** A table that was made through 'connector' = 'iceberg' may have stored that option. */
  private static Map<String, String> shown(Map<String, String> properties) {
    Map<String, String> shown = new HashMap<>(properties);
    shown.keySet().removeIf(key -> key.equals("connector") || key.startsWith(Shape.WEIR));
    return shown;
  }

  /** The writer replaces rows by the table's key, also where the script declares none. */
  private static Schema withKeyOf(Schema real, Schema declared) {
    List<Types.NestedField> key =
        real.identifierFieldNames().stream()
            .map(declared.asStruct()::caseInsensitiveField)
            .collect(Collectors.toList());
    if (!declared.identifierFieldIds().isEmpty() || key.contains(null)) {
      return declared;
    }
    return new Schema(
        declared.columns().stream()
            .map(column -> key.contains(column) ? column.asRequired() : column)
            .collect(Collectors.toList()),
        key.stream().map(Types.NestedField::fieldId).collect(Collectors.toSet()));
  }

  @Override
  public void alterTable(
      ObjectPath path,
      CatalogBaseTable table,
      List<TableChange> changes,
      boolean ignoreIfNotExists) {
    Shape shape = shapeToAlter(path);
    shape.markOwned();
    for (TableChange change : changes) {
      if (change instanceof TableChange.SetOption) {
        TableChange.SetOption option = (TableChange.SetOption) change;
        WeirOptions.check(Map.of(option.getKey(), option.getValue()));
        PropertyValues.check(Map.of(option.getKey(), option.getValue()));
        shape.set(option.getKey(), option.getValue());
      } else if (change instanceof TableChange.ResetOption) {
        shape.reset(((TableChange.ResetOption) change).getKey());
      } else {
        alterColumns(shape, change);
        shape.setColumns(requirePhysical((ResolvedCatalogTable) table).getResolvedSchema());
      }
    }
  }

  private static void alterColumns(Shape shape, TableChange change) {
    if (change instanceof TableChange.ModifyColumnName) {
      TableChange.ModifyColumnName rename = (TableChange.ModifyColumnName) change;
      shape.rename(rename.getOldColumnName(), rename.getNewColumnName());
    } else if (change instanceof TableChange.DropColumn) {
      shape.forgetRenames(((TableChange.DropColumn) change).getColumnName());
    } else if (!(change instanceof TableChange.AddColumn
        || change instanceof TableChange.AddUniqueConstraint
        || change instanceof TableChange.ModifyColumn
        || change instanceof TableChange.ModifyUniqueConstraint)) {
      throw new SqlException(
          "an Iceberg table cannot drop its key, and has no watermark and no distribution.");
    }
  }

  /** The shape so far, which for a table that the script does not declare is the real one. */
  Shape shapeToAlter(ObjectPath path) {
    IcebergTable entry = entry(path);
    if (entry.shape().isEmpty()) {
      entry.declare(Shape.of(entry.load()));
    }
    return entry.shape().orElseThrow();
  }

  @Override
  public void renameTable(ObjectPath path, String name, boolean ignoreIfNotExists)
      throws TableNotExistException, TableAlreadyExistException {
    ObjectPath target = new ObjectPath(path.getDatabaseName(), name);
    Optional<IcebergTable> old = Optional.ofNullable(tables.get(path));
    // After the first start the old name is free again, and must not become a new table.
    boolean done = old.isPresent() && !old.get().exists() && super.tableExists(target);
    if (!done) {
      old.ifPresent(IcebergTable::evolve);
      super.renameTable(path, name, ignoreIfNotExists);
      owner.noteRename(nameOf(path), name);
    }
    forget(path);
    old.flatMap(IcebergTable::shape).ifPresent(entry(target)::declare);
  }

  @Override
  public void dropTable(ObjectPath path, boolean ignoreIfNotExists) throws TableNotExistException {
    if (shapeOf(path).isEmpty() || entry(path).exists()) {
      super.dropTable(path, ignoreIfNotExists);
    }
    forget(path);
  }

  /** Notes a DROP TABLE, which reaches a catalog only if the table exists. */
  void expectDrop(ObjectPath path) {
    dropped.add(path);
  }

  private void forget(ObjectPath path) {
    Optional.ofNullable(tables.remove(path)).ifPresent(owner::forget);
  }

  IcebergTable entry(ObjectPath path) {
    return tables.computeIfAbsent(
        path, unused -> owner.add(nameOf(path), () -> catalog().loadTable(identifierOf(path))));
  }

  private String nameOf(ObjectPath path) {
    return getName() + "." + path.getFullName();
  }

  private TableIdentifier identifierOf(ObjectPath path) {
    List<String> levels = new ArrayList<>(List.of(base.levels()));
    levels.add(path.getDatabaseName());
    // A metadata table, such as events$files, lies below its table.
    levels.addAll(List.of(path.getObjectName().split("\\$")));
    return TableIdentifier.of(levels.toArray(String[]::new));
  }

  private Optional<Shape> shapeOf(ObjectPath path) {
    return Optional.ofNullable(tables.get(path)).flatMap(IcebergTable::shape);
  }

  @Override
  public Optional<Factory> getFactory() {
    // A catalog's factory goes before a module's.
    return Optional.of(
        new InterceptingModule(owner, table -> table, super.getFactory().orElseThrow()));
  }
}
