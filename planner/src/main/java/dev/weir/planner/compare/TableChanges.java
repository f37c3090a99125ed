package dev.weir.planner.compare;

import dev.weir.planner.check.Checked;
import dev.weir.planner.offline.MemoryCatalog;
import dev.weir.planner.offline.MemoryLake;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.runtime.iceberg.catalog.IcebergTable;
import dev.weir.runtime.iceberg.catalog.IcebergTables;
import dev.weir.runtime.iceberg.shape.Difference;
import dev.weir.runtime.iceberg.shape.Difference.Outcome;
import dev.weir.runtime.iceberg.shape.Evolution;
import dev.weir.runtime.iceberg.shape.Shape;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What a deploy does to each Iceberg table that its script declares. The real table decides where
 * the plan has it. Elsewhere the table is taken to be as the old script left it.
 */
final class TableChanges {
  private final Checked.Planned after;
  private final boolean rollback;
  private final Map<MemoryLake.Place, IcebergTable> earlier = new HashMap<>();
  private final List<Plan.TableChange> changes = new ArrayList<>();

  private TableChanges(Checked.Planned after, Lake lake) {
    this.after = after;
    rollback = lake.rollback();
  }

  static List<Plan.TableChange> of(
      Checked.@Nullable Planned before, Checked.Planned after, Lake lake) {
    TableChanges all = new TableChanges(after, lake);
    if (before != null) {
      declaredIn(before).forEach((table, place) -> all.earlier.putIfAbsent(place, table));
      all.compareStatements(before.job().iceberg(), after.job().iceberg());
    }
    declaredIn(after).forEach(all::compare);
    return all.changes.stream().distinct().toList();
  }

  private void compareStatements(IcebergTables old, IcebergTables now) {
    now.drops()
        .keySet()
        .forEach(
            table ->
                refuse(
                    table,
                    "The table is dropped with all its rows, and a restore does not write them again."));
    now.renames()
        .forEach(
            (table, name) -> {
              if (!old.renames().containsKey(table)) {
                refuse(
                    table,
                    "The table is renamed to "
                        + name
                        + ". A rollback would not undo that, and would write to a new, empty table.");
              }
            });
  }

  private void refuse(String table, String change) {
    changes.add(new Plan.TableChange(table, change, false, false));
  }

  private static Map<IcebergTable, MemoryLake.Place> declaredIn(Checked.Planned planned) {
    Map<IcebergTable, MemoryLake.Place> places = new LinkedHashMap<>();
    planned.job().iceberg().all().stream()
        .filter(
            table -> table.shape().isPresent() && !planned.assumedTables().contains(table.name()))
        .forEach(
            table ->
                MemoryCatalog.placeOf(table.load()).ifPresent(place -> places.put(table, place)));
    return places;
  }

  private void compare(IcebergTable table, MemoryLake.Place place) {
    IcebergTable old = earlier.get(place);
    Optional<Lake.Table> seen = after.lake().seen(place);
    List<Difference> known = old == null ? List.of() : old.differences();
    if (seen.isPresent() && seen.get().metadata() != null) {
      table.differences().stream()
          .filter(difference -> changesAnything(difference) || !known.contains(difference))
          .forEach(
              difference -> add(table, difference, difference.outcome() != Outcome.UNMET, old));
    } else if (seen.isEmpty() && old != null) {
      Shape shape = table.shape().orElseThrow();
      table.uses().stream()
          .flatMap(use -> Evolution.of(old.load(), shape, use).differences().stream())
          .filter(
              difference -> difference.outcome() == Outcome.APPLIED || !known.contains(difference))
          .forEach(difference -> add(table, difference, false, old));
    } else {
      if (seen.isPresent()) {
        changes.add(new Plan.TableChange(table.name(), "The table is created.", true, true));
      }
      // What ALTER TABLE cannot do even to a new table.
      table.differences().stream()
          .filter(difference -> difference.outcome() == Outcome.REFUSED)
          .forEach(difference -> add(table, difference, seen.isPresent(), null));
    }
    if (old != null) {
      compareOptions(table, old.shape().orElseThrow());
    }
  }

  private static boolean changesAnything(Difference difference) {
    return difference.outcome() == Outcome.APPLIED || difference.outcome() == Outcome.REFUSED;
  }

  /**
   * An edit that the table cannot follow is refused. To go back, or to have it so already, is not.
   */
  private void add(
      IcebergTable table, Difference difference, boolean checked, @Nullable IcebergTable old) {
    boolean safe =
        switch (difference.outcome()) {
          case APPLIED, LEFT -> true;
          case UNMET -> rollback || old == null;
          case REFUSED -> false;
        };
    if (difference.breaksReaders()
        && !rollback
        && old != null
        && old.uses().contains(Evolution.Use.READ)) {
      changes.add(
          new Plan.TableChange(
              table.name(),
              difference.text()
                  + " The old script reads the table, so it could not start again in a rollback.",
              false,
              false));
    } else {
      changes.add(new Plan.TableChange(table.name(), difference.text(), safe, checked));
    }
  }

  private void compareOptions(IcebergTable table, Shape old) {
    Shape shape = table.shape().orElseThrow();
    Set<String> keys = new TreeSet<>(old.options().keySet());
    keys.addAll(shape.options().keySet());
    for (String key : keys) {
      String value = shape.options().get(key);
      if (key.startsWith(Shape.WEIR) && !Objects.equals(value, old.options().get(key))) {
        note(
            table,
            "The option '"
                + key
                + (value == null ? "' goes back to its default." : "' is set to '" + value + "'."));
      } else if (value == null && Shape.isProperty(key) && !shape.resetOptions().contains(key)) {
        note(
            table,
            "The property '"
                + key
                + "' is no longer declared, and keeps its value. ALTER TABLE with RESET removes it.");
      }
    }
  }

  private void note(IcebergTable table, String change) {
    changes.add(new Plan.TableChange(table.name(), change, true, false));
  }
}
