package dev.weir.server.lake;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.server.engine.Application;
import dev.weir.server.planner.PlannerClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import org.springframework.util.ConcurrentLruCache;

/** Plans an application's script against its real Iceberg tables, as far as Weir may read them. */
@Component
public final class LakePlanner {
  private static final int REMEMBERED = 1000;
  private static final int REMEMBERED_TABLES = 8;

  /** After so much time spent on reading, the remaining tables are left out. */
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final PlannerClient planner;
  private final GlueTables tables;

  // Only addresses are remembered. A table is read anew for each plan.
  private final ConcurrentLruCache<Application.Ref, AtomicReference<List<Lake.Address>>> addresses =
      new ConcurrentLruCache<>(REMEMBERED, unused -> new AtomicReference<>(List.of()));

  LakePlanner(PlannerClient planner, GlueTables tables) {
    this.planner = planner;
    this.tables = tables;
  }

  /** For a caller who only wants to know. */
  public Plan plan(Application.Ref application, PlanRequest request) {
    return plan(application, request, planner::plan);
  }

  /** For a deploy, a start or a rollback, which go before those who only want to know. */
  public Plan planForOperation(Application.Ref application, PlanRequest request) {
    return plan(application, request, planner::planForOperation);
  }

  private Plan plan(
      Application.Ref application, PlanRequest request, Function<PlanRequest, Plan> call) {
    AtomicReference<List<Lake.Address>> known = addresses.get(application);
    TimedReader reader = new TimedReader(application.region());
    Plan plan = new PlanRounds(request, call, reader::read).run(requireNonNull(known.get()));
    // A draft's many or slow tables must not use up the next plan's share.
    known.set(
        reader.seen.stream().filter(plan.glueTables()::contains).limit(REMEMBERED_TABLES).toList());
    return plan;
  }

  private final class TimedReader {
    private final String region;
    private final List<Lake.Address> seen = new ArrayList<>();
    private Duration spent = Duration.ZERO;

    TimedReader(String region) {
      this.region = region;
    }

    TableReading read(Lake.Address address) {
      if (spent.compareTo(PATIENCE) > 0) {
        return new TableReading.Unseen("the script's other tables took too long to read.");
      }
      long began = System.nanoTime();
      TableReading reading = tables.read(address, region);
      spent = spent.plusNanos(System.nanoTime() - began);
      if (reading instanceof TableReading.Seen) {
        seen.add(address);
      }
      return reading;
    }
  }
}
