package dev.weir.runtime.view;

import static java.util.stream.Collectors.toList;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.flink.table.api.Table;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.types.RowKind;

/**
 * What the optimiser knows of a query's result and a DataStream would forget. Flink has no API for
 * it, and the planner's classes are hidden behind their own class loader, so this asks by
 * reflection. It is written for Flink 1.20.
 */
final class QueryTraits {
  private static final String PLAN = "org.apache.flink.table.planner.plan.";

  private final ChangelogMode changelog;
  private final List<String> key;
  private final List<String> eventTimes = new ArrayList<>();
  private final Set<String> processingTimes = new HashSet<>();

  private QueryTraits(Object plan, List<String> columns) throws ReflectiveOperationException {
    boolean streaming = plan.getClass().getName().startsWith(PLAN + "nodes.physical.stream.");
    changelog = streaming ? changelogOf(plan) : ChangelogMode.insertOnly();
    key = keyOf(plan).stream().map(columns::get).collect(toList());
    List<?> fields = (List<?>) call(call(plan, "getRowType"), "getFieldList");
    List<String> projections = projectionsOf(plan);
    for (int i = 0; i < columns.size(); i++) {
      if (call(fields.get(i), "getType").toString().contains("*ROWTIME*")) {
        eventTimes.add(columns.get(i));
      } else if (i < projections.size() && projections.get(i).startsWith("PROCTIME_MATERIALIZE(")) {
        // The optimiser turns an attribute into a value in the plan's last step.
        processingTimes.add(columns.get(i));
      }
    }
  }

  static QueryTraits of(StreamTableEnvironment tables, Table query) {
    try {
      Object planner = ((TableEnvironmentImpl) tables).getPlanner();
      Object logical = call(query.getQueryOperation(), "getCalciteTree");
      Method optimize =
          planner.getClass().getMethod("optimize", load(planner, "org.apache.calcite.rel.RelNode"));
      call(planner, "beforeTranslation");
      try {
        return new QueryTraits(
            optimize.invoke(planner, logical), query.getResolvedSchema().getColumnNames());
      } finally {
        call(planner, "afterTranslation");
      }
    } catch (InvocationTargetException e) {
      throw new IllegalStateException("Cannot plan the view.", e.getCause());
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("The write gate needs the planner of Flink 1.20.", e);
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

  private static ChangelogMode changelogOf(Object plan) throws ReflectiveOperationException {
    Object option =
        load(plan, PLAN + "utils.ChangelogPlanUtils")
            .getMethod(
                "getChangelogMode", load(plan, PLAN + "nodes.physical.stream.StreamPhysicalRel"))
            .invoke(null, plan);
    ChangelogMode mode = (ChangelogMode) call(option, "get");
    ChangelogMode.Builder whole = ChangelogMode.newBuilder().addContainedKind(RowKind.INSERT);
    mode.getContainedKinds().forEach(whole::addContainedKind);
    // The gate asks for whole retractions, since it cannot know what its readers need.
    return mode.contains(RowKind.UPDATE_AFTER)
        ? whole.addContainedKind(RowKind.UPDATE_BEFORE).build()
        : whole.build();
  }

  private static List<Integer> keyOf(Object plan) throws ReflectiveOperationException {
    Object metadata = call(call(plan, "getCluster"), "getMetadataQuery");
    Set<?> keys =
        (Set<?>)
            metadata
                .getClass()
                .getMethod("getUpsertKeys", load(plan, "org.apache.calcite.rel.RelNode"))
                .invoke(metadata, plan);
    List<Integer> shortest = List.of();
    for (Object key : keys == null ? Set.of() : keys) {
      List<Integer> columns = new ArrayList<>();
      ((Iterable<?>) key).forEach(index -> columns.add((Integer) index));
      if (shortest.isEmpty() || (!columns.isEmpty() && columns.size() < shortest.size())) {
        shortest = columns;
      }
    }
    return shortest;
  }

  private static List<String> projectionsOf(Object plan) throws ReflectiveOperationException {
    if (load(plan, "org.apache.calcite.rel.core.Union").isInstance(plan)) {
      return projectionsOf(((List<?>) call(plan, "getInputs")).get(0));
    }
    List<String> projections = new ArrayList<>();
    if (load(plan, "org.apache.calcite.rel.core.Calc").isInstance(plan)) {
      Object program = call(plan, "getProgram");
      List<?> expressions = (List<?>) call(program, "getExprList");
      for (Object reference : (List<?>) call(program, "getProjectList")) {
        projections.add(expressions.get((Integer) call(reference, "getIndex")).toString());
      }
    }
    return projections;
  }

  private static Class<?> load(Object ofPlanner, String name) throws ClassNotFoundException {
    return Class.forName(name, true, ofPlanner.getClass().getClassLoader());
  }

  private static Object call(Object target, String method) throws ReflectiveOperationException {
    return target.getClass().getMethod(method).invoke(target);
  }
}
