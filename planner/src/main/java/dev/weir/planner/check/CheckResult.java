package dev.weir.planner.check;

import dev.weir.planner.offline.MemoryLake;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.Position;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A script after its check.
 *
 * @param planned null if it has an error, or needs what a plan cannot see
 * @param blindSpot what that is
 * @param glueTables those that the planning asked for, as far as it came
 */
public record CheckResult(
    List<Finding> findings,
    @Nullable Planned planned,
    @Nullable String blindSpot,
    List<Lake.Address> glueTables) {
  /**
   * A script that Flink has planned.
   *
   * @param assumedTables sinks in an outside catalog, whose keys are not known
   */
  public record Planned(Script script, SqlJob job, Set<String> assumedTables, MemoryLake lake) {
    public List<PlannedOperator> operators() {
      return job.named().operators();
    }

    /** The first INSERT that the operator serves. */
    public Position placeOf(PlannedOperator operator) {
      return script.inserts().get(operator.insert()).position();
    }
  }

  public List<Finding> errors() {
    return Finding.errorsAmong(findings);
  }
}
