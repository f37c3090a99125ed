package dev.weir.planner.offline;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.iceberg.BaseMetastoreCatalog;
import org.apache.iceberg.LocationProviders;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.SupportsNamespaces;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.inmemory.InMemoryFileIO;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.LocationProvider;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of any Iceberg catalog. It has every database, and the tables that the script
 * creates. Iceberg's own in-memory catalog will not do: Flink makes a new instance for each use.
 */
public final class MemoryCatalog extends BaseMetastoreCatalog implements SupportsNamespaces {
  /** The option that says which planning an instance belongs to. */
  static final String PLANNING = "weir.planning";

  private static final Map<String, Map<TableIdentifier, TableMetadata>> TABLES =
      new ConcurrentHashMap<>();

  private Map<TableIdentifier, TableMetadata> tables = Map.of();

  static void forget(String planning) {
    TABLES.keySet().removeIf(key -> key.startsWith(planning));
  }

  @Override
  public void initialize(String name, Map<String, String> options) {
    tables = TABLES.computeIfAbsent(options.get(PLANNING) + name, key -> new ConcurrentHashMap<>());
  }

  @Override
  protected TableOperations newTableOps(TableIdentifier table) {
    return new Operations(tables, table);
  }

  @Override
  protected String defaultWarehouseLocation(TableIdentifier table) {
    return "memory:/" + table;
  }

  @Override
  public List<TableIdentifier> listTables(Namespace namespace) {
    return tables.keySet().stream().filter(table -> table.namespace().equals(namespace)).toList();
  }

  @Override
  public boolean dropTable(TableIdentifier table, boolean purge) {
    tables.remove(table);
    return true;
  }

  @Override
  public void renameTable(TableIdentifier from, TableIdentifier to) {
    tables.put(to, requireNonNull(tables.remove(from)));
  }

  @Override
  public void createNamespace(Namespace namespace, Map<String, String> metadata) {}

  @Override
  public List<Namespace> listNamespaces(Namespace parent) {
    return tables.keySet().stream().map(TableIdentifier::namespace).distinct().toList();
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

  private record Operations(Map<TableIdentifier, TableMetadata> tables, TableIdentifier table)
      implements TableOperations {
    @Override
    public @Nullable TableMetadata current() {
      return tables.get(table);
    }

    @Override
    public @Nullable TableMetadata refresh() {
      return current();
    }

    @Override
    public void commit(TableMetadata base, TableMetadata next) {
      tables.put(table, next);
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
