package dev.weir.planner.offline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.weir.planner.protocol.Lake;
import dev.weir.sql.SecretReferences;
import dev.weir.sql.SqlException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.iceberg.BaseMetastoreCatalog;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.LocationProviders;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.SupportsNamespaces;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.exceptions.AlreadyExistsException;
import org.apache.iceberg.inmemory.InMemoryFileIO;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.LocationProvider;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of any Iceberg catalog. It has every database, and the tables of its {@link
 * MemoryLake}. Iceberg's own in-memory catalog will not do: Flink makes a new instance for each
 * use.
 */
public final class MemoryCatalog extends BaseMetastoreCatalog implements SupportsNamespaces {
  private static final String LAKE = "weir.planning.lake";
  private static final String IS_GLUE = "weir.planning.glue";
  private static final String GLUE = "org.apache.iceberg.aws.glue.GlueCatalog";

  private @Nullable MemoryLake lake;
  private Map<String, String> options = Map.of();

  /** The options of a stand-in for the catalog that has the given ones. */
  static Map<String, String> standInFor(Map<String, String> real, MemoryLake lake) {
    Map<String, String> changed = new HashMap<>(real);
    changed.keySet().removeAll(List.of("catalog-type", "metrics-reporter-impl"));
    changed.put("catalog-impl", MemoryCatalog.class.getName());
    changed.put(LAKE, lake.id());
    // With an endpoint or a client of its own, it is not the Glue that the caller can ask.
    boolean elsewhere =
        real.containsKey("glue.endpoint")
            || real.keySet().stream()
                .anyMatch(key -> key.matches("client\\.(factory|credentials-provider)"))
            || Stream.of("glue.id", "client.region")
                .anyMatch(key -> SecretReferences.areIn(real.getOrDefault(key, "")));
    changed.put(IS_GLUE, String.valueOf(GLUE.equals(real.get("catalog-impl")) && !elsewhere));
    return changed;
  }

  /** Empty for a metadata table, such as events$files. */
  public static Optional<MemoryLake.Place> placeOf(Table table) {
    return table instanceof HasTableOperations stored
            && stored.operations() instanceof Operations own
        ? Optional.of(own.place())
        : Optional.empty();
  }

  @Override
  public void initialize(String name, Map<String, String> given) {
    options = Map.copyOf(given);
    lake = MemoryLake.withId(requireNonNull(given.get(LAKE)));
  }

  private MemoryLake lake() {
    return requireNonNull(lake);
  }

  private boolean isGlue() {
    return Boolean.parseBoolean(options.get(IS_GLUE));
  }

  private String catalog() {
    return Stream.of(
            "glue.id", "client.region", "glue.endpoint", "uri", isGlue() ? IS_GLUE : "warehouse")
        .map(key -> options.getOrDefault(key, ""))
        .collect(joining(" "));
  }

  private MemoryLake.Place placeOf(TableIdentifier table) {
    return new MemoryLake.Place(
        catalog(),
        table,
        isGlue() && table.namespace().length() == 1
            ? new Lake.Address(
                options.get("glue.id"),
                options.get("client.region"),
                table.namespace().level(0),
                table.name())
            : null);
  }

  @Override
  protected TableOperations newTableOps(TableIdentifier table) {
    return new Operations(lake(), placeOf(table));
  }

  @Override
  public TableBuilder buildTable(TableIdentifier table, Schema schema) {
    boolean checksNames =
        isGlue() && !Boolean.parseBoolean(options.get("glue.skip-name-validation"));
    if (checksNames && !table.toString().matches("[a-z0-9_]{1,252}\\.[a-z0-9_]{1,255}")) {
      throw new SqlException(
          "Glue cannot have a table "
              + table
              + ". Its names hold only small letters, digits and underscores.");
    }
    return super.buildTable(table, schema);
  }

  @Override
  protected String defaultWarehouseLocation(TableIdentifier table) {
    return "memory:/" + table;
  }

  @Override
  public List<TableIdentifier> listTables(Namespace namespace) {
    return lake().tablesIn(catalog()).filter(table -> table.namespace().equals(namespace)).toList();
  }

  @Override
  public boolean dropTable(TableIdentifier table, boolean purge) {
    lake().remove(placeOf(table));
    return true;
  }

  @Override
  public void renameTable(TableIdentifier from, TableIdentifier to) {
    if (lake().get(placeOf(to)) != null) {
      throw new AlreadyExistsException("Table already exists: %s", to);
    }
    lake().put(placeOf(to), requireNonNull(lake().get(placeOf(from))));
    lake().remove(placeOf(from));
  }

  @Override
  public void createNamespace(Namespace namespace, Map<String, String> metadata) {}

  @Override
  public List<Namespace> listNamespaces(Namespace parent) {
    return lake().tablesIn(catalog()).map(TableIdentifier::namespace).distinct().toList();
  }

  @Override
  public Map<String, String> loadNamespaceMetadata(Namespace namespace) {
    return Map.of();
  }

  @Override
  public boolean dropNamespace(Namespace namespace) {
    return true;
  }

  @Override
  public boolean setProperties(Namespace namespace, Map<String, String> properties) {
    return true;
  }

  @Override
  public boolean removeProperties(Namespace namespace, Set<String> properties) {
    return true;
  }

  private record Operations(MemoryLake lake, MemoryLake.Place place) implements TableOperations {
    @Override
    public @Nullable TableMetadata current() {
      return lake.get(place);
    }

    @Override
    public @Nullable TableMetadata refresh() {
      return current();
    }

    @Override
    public void commit(TableMetadata base, TableMetadata next) {
      lake.put(place, next);
    }

    @Override
    public FileIO io() {
      return new InMemoryFileIO();
    }

    @Override
    public String metadataFileLocation(String file) {
      return "memory:/" + file;
    }

    @Override
    public LocationProvider locationProvider() {
      return LocationProviders.locationsFor("memory:/", Map.of());
    }
  }
}
