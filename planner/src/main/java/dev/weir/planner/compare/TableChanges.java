package dev.weir.planner.compare;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.IcebergUse;
import dev.weir.planner.offline.MemoryCatalog;
import dev.weir.planner.offline.MemoryLake;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.runtime.iceberg.catalog.IcebergTable;
import dev.weir.runtime.iceberg.catalog.IcebergTables;
import dev.weir.runtime.iceberg.shape.Difference;
import dev.weir.runtime.iceberg.shape.Difference.Outcome;
import dev.weir.runtime.iceberg.shape.Evolution;
import dev.weir.runtime.iceberg.shape.Shape;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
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
  private final CheckResult.Planned after;
  private final boolean rollback;
  private final Map<MemoryLake.Place, IcebergTable> earlier = new HashMap<>();
  private final List<Plan.TableChange> changes = new ArrayList<>();

  private final List<Finding> findings = new ArrayList<>();
  private final Set<MemoryLake.Place> filledByPlace = new HashSet<>();

  TableChanges(
      CheckResult.@Nullable Planned before, CheckResult.Planned after, PlanRequest request) {
    this.after = after;
    rollback = request.lake().rollback();
    if (request.to().firstRelease()) {
      declaredIn(after).keySet().forEach(this::checkForFirstRelease);
      return;
    }
    if (before != null) {
      declaredIn(before).forEach((table, place) -> earlier.putIfAbsent(place, table));
      boolean firstRelease = requireNonNull(request.from()).firstRelease();
      IcebergUse.allOf(before).stream()
          .filter(use -> use.writes() && (firstRelease || use.table().shape().isEmpty()))
          .forEach(use -> use.place().ifPresent(filledByPlace::add));
    }
    if (request.from() != null || request.doubt() != null) {
      compareStatements(
          before == null ? Map.of() : before.job().iceberg().renames(), after.job().iceberg());
    }
    declaredIn(after).forEach(this::compare);
  }

  List<Plan.TableChange> all() {
    return changes.stream().distinct().toList();
  }

  List<Finding> findings() {
    return findings;
  }

  /** That JAR changes no table, and fills the real columns by place. */
  private void checkForFirstRelease(IcebergTable table) {
    Shape shape = table.shape().orElseThrow();
    if (shape.isFilledByPlace()
        && table.load().schema().columns().size() > shape.schema().columns().size()) {
      findings.add(
          Finding.warning(
              Finding.FIRST_RELEASE_CANNOT_WRITE,
              table.place(),
              table.name()
                  + " has more columns than this script, and the script would run on the first release's JAR, which cannot write to such a table. Deploy its revision instead, which runs it on the present JAR."));
    }
  }

  private void warnOfRollback(IcebergTable table) {
    findings.add(
        Finding.warning(
            "rollback_at_risk",
            table.place(),
            "the old job takes "
                + table.name()
                + " as it finds it, so after this change a rollback may fail, or write to it in another way. Deploy the table's declaration as it is first, and the change afterwards."));
  }

  private void compareStatements(Map<String, String> oldRenames, IcebergTables now) {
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
              if (!oldRenames.containsKey(table)) {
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

  private static Map<IcebergTable, MemoryLake.Place> declaredIn(CheckResult.Planned planned) {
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
        changes.add(
            new Plan.TableChange(
                table.name(),
                "The table is created. Unless the script says otherwise, its writer compacts it and deletes its old metadata files.",
                true,
                true));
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
    if (difference.changesWrites()
        && MemoryCatalog.placeOf(table.load()).filter(filledByPlace::contains).isPresent()) {
      warnOfRollback(table);
    }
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
