package dev.weir.runtime.view;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.RecordingPlanner;
import dev.weir.runtime.flink.Reflected;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.flink.table.api.Table;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.types.RowKind;

/** What the optimiser knows of a query's result and a DataStream would forget. */
final class QueryTraits {
  private static final String PLAN = "org.apache.flink.table.planner.plan.";

  private final ChangelogMode changelog;
  private final List<String> key;
  private final List<String> eventTimes = new ArrayList<>();
  private final Set<String> processingTimes = new HashSet<>();

  private QueryTraits(Reflected plan, List<String> columns) {
    changelog = plan.kind().startsWith("Stream") ? changelogOf(plan) : ChangelogMode.insertOnly();
    key = keyOf(plan).stream().map(columns::get).collect(toList());
    List<Reflected> fields = plan.call("getRowType").call("getFieldList").list();
    List<String> projections = projectionsOf(plan);
    for (int i = 0; i < columns.size(); i++) {
      if (fields.get(i).call("getType").toString().contains("*ROWTIME*")) {
        eventTimes.add(columns.get(i));
      } else if (i < projections.size() && projections.get(i).startsWith("PROCTIME_MATERIALIZE(")) {
        // The optimiser turns an attribute into a value in the plan's last step.
        processingTimes.add(columns.get(i));
      }
    }
  }

  static QueryTraits of(StreamTableEnvironment tables, Table query) {
    Reflected planner = RecordingPlanner.behind(tables);
    Reflected logical = new Reflected(query.getQueryOperation()).call("getCalciteTree");
    planner.call("beforeTranslation");
    try {
      return new QueryTraits(
          planner.call("optimize", logical), query.getResolvedSchema().getColumnNames());
    } finally {
      planner.call("afterTranslation");
    }
  }

  ChangelogMode changelog() {
    return changelog;
  }

  /** The columns by which the result is updated. Empty if there are none. */
  List<String> key() {
    return key;
  }

  List<String> eventTimes() {
    return eventTimes;
  }

  Set<String> processingTimes() {
    return processingTimes;
  }

  private static ChangelogMode changelogOf(Reflected plan) {
    ChangelogMode mode =
        plan.callStatic(PLAN + "utils.ChangelogPlanUtils", "getChangelogMode", plan)
            .call("get")
            .as(ChangelogMode.class);
    ChangelogMode.Builder whole = ChangelogMode.newBuilder().addContainedKind(RowKind.INSERT);
    mode.getContainedKinds().forEach(whole::addContainedKind);
    // The gate asks for whole retractions, since it cannot know what its readers need.
    return mode.contains(RowKind.UPDATE_AFTER)
        ? whole.addContainedKind(RowKind.UPDATE_BEFORE).build()
        : whole.build();
  }

  private static List<Integer> keyOf(Reflected plan) {
    List<Integer> shortest = List.of();
    for (Reflected key :
        plan.call("getCluster").call("getMetadataQuery").call("getUpsertKeys", plan).list()) {
      List<Integer> columns = key.numbers();
      if (shortest.isEmpty() || (!columns.isEmpty() && columns.size() < shortest.size())) {
        shortest = columns;
      }
    }
    return shortest;
  }

  private static List<String> projectionsOf(Reflected plan) {
    if (plan.is("Union")) {
      return projectionsOf(plan.call("getInputs").list().get(0));
    }
    List<String> projections = new ArrayList<>();
    if (plan.is("Calc")) {
      List<Reflected> expressions = plan.call("getProgram").call("getExprList").list();
      for (Reflected reference : plan.call("getProgram").call("getProjectList").list()) {
        projections.add(expressions.get(reference.call("getIndex").number()).toString());
      }
    }
    return projections;
  }
}
