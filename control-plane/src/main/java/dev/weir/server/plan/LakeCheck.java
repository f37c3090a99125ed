package dev.weir.server.plan;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.server.api.WeirException;
import dev.weir.server.engine.Application;
import dev.weir.server.engine.Snapshot;
import dev.weir.server.lake.LakePlanner;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.planner.PlannerClient;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Looks at the Iceberg tables before a script restores a snapshot of its own. The operators' state
 * fits then, but the tables may have changed since. Nothing else that a plan finds counts, since
 * that script has run as it is.
 */
@Component
class LakeCheck {
  private static final Pattern MAY_USE_GLUE =
      Pattern.compile("GlueCatalog|'glue'", Pattern.CASE_INSENSITIVE);
  private static final Set<String> OF_REAL_TABLES =
      Set.of(
          "table_not_compared",
          "not_checked",
          "table_missing",
          "partitioning_changed",
          "unknown_commits_skipped",
          Finding.FIRST_RELEASE_CANNOT_WRITE);

  /**
   * What the tables say.
   *
   * @param doubts why the restore may fail
   * @param plan null if none was made
   */
  record Result(List<String> doubts, List<String> warnings, @Nullable Plan plan) {
    static final Result NOTHING = new Result(List.of(), List.of(), null);

    List<String> all() {
      return Stream.concat(doubts.stream(), warnings.stream()).toList();
    }
  }

  private final Pipelines pipelines;
  private final Origins origins;
  private final LakePlanner lake;
  private final PlannerClient planner;

  LakeCheck(Pipelines pipelines, Origins origins, LakePlanner lake, PlannerClient planner) {
    this.pipelines = pipelines;
    this.origins = origins;
    this.lake = lake;
    this.planner = planner;
  }

  Result forOperation(Application version, Snapshot snapshot) {
    return check(version, snapshot, lake::planForOperation, planner::planForOperation);
  }

  Result forDryRun(Application version, Snapshot snapshot) {
    return check(version, snapshot, lake::plan, planner::plan);
  }

  private Result check(
      Application version,
      Snapshot snapshot,
      BiFunction<Application.Ref, PlanRequest, Plan> withTables,
      Function<PlanRequest, Plan> withoutTables) {
    if (pipelines
        .revisionIn(version)
        .filter(revision -> MAY_USE_GLUE.matcher(revision.resolved().sql()).find())
        .isEmpty()) {
      return Result.NOTHING;
    }
    try {
      PlanRequest.Script script = origins.runBy(version, null).script();
      if (script == null) {
        return unchecked("Weir cannot read the script that is deployed.");
      }
      PlanRequest request =
          new PlanRequest(
              script, script, null, new Lake(List.of(), snapshot.createdAt().toEpochMilli(), true));
      Plan plan = withTables.apply(version.ref(), request);
      if (!plan.valid()) {
        return unchecked("The script does not pass a plan: " + plan.errors().get(0));
      }
      List<String> doubts = new ArrayList<>(plan.doubts());
      if (!doubts.isEmpty()) {
        doubts.removeAll(withoutTables.apply(request).doubts());
      }
      return new Result(doubts, warningsOf(plan), plan);
    } catch (WeirException e) {
      return unchecked(e.getMessage());
    }
  }

  /** The job itself refuses an unsafe change, and writes no row. */
  private static List<String> warningsOf(Plan plan) {
    return Stream.concat(
            plan.unsafeTableChanges().stream()
                .map(
                    change ->
                        (change.checked() ? "The job may refuse to start. " : "")
                            + PlanGate.describe(change)),
            plan.findings().stream()
                .filter(finding -> OF_REAL_TABLES.contains(finding.code()))
                .map(Finding::message))
        .toList();
  }

  private static Result unchecked(String reason) {
    return new Result(List.of(), List.of("The Iceberg tables were not checked. " + reason), null);
  }
}
