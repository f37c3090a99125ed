package dev.weir.planner.check;

import dev.weir.planner.offline.MemoryCatalog;
import dev.weir.planner.offline.MemoryLake;
import dev.weir.planner.protocol.Lake;
import dev.weir.runtime.iceberg.catalog.IcebergTable;
import java.util.List;
import java.util.Optional;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableProperties;

/**
 * A source or a sink on an Iceberg table whose shape is known.
 *
 * @param stored the table as the job would leave it at its start
 */
public record IcebergUse(ResolvedTable use, IcebergTable table, Table stored) {
  public static List<IcebergUse> allOf(CheckResult.Planned planned) {
    return ResolvedTable.allOf(planned).stream().flatMap(use -> of(use).stream()).toList();
  }

  public static Optional<IcebergUse> of(ResolvedTable use) {
    return use.planned().job().iceberg().all().stream()
        .filter(table -> use.connector().equals("iceberg") && table.name().equals(use.name()))
        .filter(table -> !use.planned().assumedTables().contains(table.name()))
        .findFirst()
        .map(table -> new IcebergUse(use, table, table.load()));
  }

  public boolean writes() {
    return use.isSink();
  }

  public boolean streams() {
    return use.isSource() && !use.operator().isBounded();
  }

  /** A write option goes before the table's property, and a hint cannot set a property. */
  public boolean upserts() {
    return Boolean.parseBoolean(
        use.options()
            .getOrDefault(
                "upsert-enabled", stored.properties().get(TableProperties.UPSERT_ENABLED)));
  }

  public List<String> key() {
    List<String> declared = use.operator().table().primaryKey();
    return declared.isEmpty()
        ? stored.schema().identifierFieldNames().stream().sorted().toList()
        : declared;
  }

  public Optional<MemoryLake.Place> place() {
    return MemoryCatalog.placeOf(stored);
  }

  /** What the plan's caller has read of the real table. */
  public Optional<Lake.Table> seen() {
    return place().flatMap(use.planned().lake()::seen);
  }
}
