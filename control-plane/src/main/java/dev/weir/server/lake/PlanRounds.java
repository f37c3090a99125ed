package dev.weir.server.lake;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Makes one plan. The planner reads nothing, so it is asked again with the tables that it has
 * named. A table that the script does not declare ends a pass, so the next pass can name more.
 */
final class PlanRounds {
  static final String NOT_COMPARED = "table_not_compared";
  static final int MAX_ROUNDS = 8;
  static final int MAX_TABLES = 32;

  private final PlanRequest request;
  private final Function<PlanRequest, Plan> planner;
  private final Function<Lake.Address, TableReading> reader;
  private final Map<Lake.Address, TableReading> readings = new LinkedHashMap<>();

  PlanRounds(
      PlanRequest request,
      Function<PlanRequest, Plan> planner,
      Function<Lake.Address, TableReading> reader) {
    this.request = request;
    this.planner = planner;
    this.reader = reader;
  }

  /** If the expected addresses are all that the script has, one round is enough. */
  Plan run(List<Lake.Address> expected) {
    read(expected);
    Plan plan = ask();
    for (int round = 1; round < MAX_ROUNDS && read(plan.glueTables()); round++) {
      plan = ask();
    }
    return withWarnings(plan);
  }

  private Plan ask() {
    return planner.apply(
        request.with(new Lake(seen(), request.lake().snapshotMillis(), request.lake().rollback())));
  }

  /** Returns whether there is news for the planner, which includes that a table does not exist. */
  private boolean read(List<Lake.Address> addresses) {
    int before = seen().size();
    for (Lake.Address address : addresses) {
      if (readings.size() < MAX_TABLES) {
        readings.computeIfAbsent(address, reader);
      }
    }
    return seen().size() > before;
  }

  private List<Lake.Table> seen() {
    return readings.values().stream()
        .filter(TableReading.Seen.class::isInstance)
        .map(reading -> ((TableReading.Seen) reading).table())
        .toList();
  }

  private Plan withWarnings(Plan plan) {
    TableReading skipped =
        new TableReading.Unseen(
            "a plan reads at most "
                + MAX_TABLES
                + " tables, and fewer than "
                + MAX_ROUNDS
                + " that the script does not declare.");
    List<Finding> findings = new ArrayList<>();
    for (Lake.Address address : plan.glueTables()) {
      if (readings.getOrDefault(address, skipped) instanceof TableReading.Unseen unseen) {
        findings.add(
            Finding.warning(
                NOT_COMPARED,
                null,
                "The real Iceberg table "
                    + address.database()
                    + "."
                    + address.name()
                    + " was not compared with the script: "
                    + unseen.reason()));
      }
    }
    return plan.withFindings(own -> Stream.concat(own.stream(), findings.stream()).toList());
  }
}
