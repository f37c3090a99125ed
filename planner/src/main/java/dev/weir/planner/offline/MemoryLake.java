package dev.weir.planner.offline;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.protocol.Lake;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.catalog.TableIdentifier;
import org.jspecify.annotations.Nullable;

/**
 * The Iceberg tables of one planning: those that the caller has read, and those that it creates.
 */
public final class MemoryLake implements AutoCloseable {
  private static final Map<String, MemoryLake> OPEN = new ConcurrentHashMap<>();

  /** Each costs the caller two reads. */
  private static final int MAX_WANTED = 100;

  /**
   * Where a table is, whatever a script calls its catalog.
   *
   * @param catalog the options that tell one catalog from another
   * @param address null if the table is not in Glue
   */
  public record Place(String catalog, TableIdentifier table, Lake.@Nullable Address address) {}

  private final String id = UUID.randomUUID().toString();
  private final Map<Place, TableMetadata> tables = new ConcurrentHashMap<>();
  private final Map<Lake.Address, Lake.Table> given = new HashMap<>();
  private final Set<Lake.Address> wanted = new LinkedHashSet<>();
  private final Set<String> unreadable = new LinkedHashSet<>();

  MemoryLake(Lake lake) {
    lake.tables().forEach(table -> given.put(table.address(), table));
    OPEN.put(id, this);
  }

  /** Iceberg makes a catalog from options alone, so that is how one finds its lake. */
  static MemoryLake withId(String id) {
    return requireNonNull(OPEN.get(id));
  }

  String id() {
    return id;
  }

  synchronized @Nullable TableMetadata get(Place place) {
    Lake.Address address = place.address();
    if (address != null && wanted.size() < MAX_WANTED && wanted.add(address)) {
      seen(place).map(Lake.Table::metadata).ifPresent(json -> load(place, json));
    }
    return tables.get(place);
  }

  private void load(Place place, String json) {
    try {
      tables.put(place, TableMetadataParser.fromJson(json));
    } catch (RuntimeException e) {
      given.remove(place.address());
      unreadable.add(place.table().toString());
    }
  }

  void put(Place place, TableMetadata table) {
    tables.put(place, table);
  }

  void remove(Place place) {
    tables.remove(place);
  }

  Stream<TableIdentifier> tablesIn(String catalog) {
    return tables.keySet().stream()
        .filter(place -> place.catalog().equals(catalog))
        .map(Place::table);
  }

  /** What the caller has read of the real table, which includes that it does not exist. */
  public Optional<Lake.Table> seen(Place place) {
    return Optional.ofNullable(place.address()).map(given::get);
  }

  /** The Glue tables that the script has asked for. */
  public List<Lake.Address> wanted() {
    return List.copyOf(wanted);
  }

  /** The tables whose metadata the caller has read, but Iceberg does not understand. */
  public Set<String> unreadable() {
    return unreadable;
  }

  @Override
  public void close() {
    OPEN.remove(id);
  }
}
