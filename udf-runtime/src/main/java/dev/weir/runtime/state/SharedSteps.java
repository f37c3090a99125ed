package dev.weir.runtime.state;

import dev.weir.runtime.flink.Reflected;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Lets the INSERTs that read one view share its stateful steps, where that stores no more.
 *
 * <p>The optimiser gives each reader a copy of its own if they differ at all, if only in a column's
 * name or in their need for retractions. The copy for an added sink would start empty, and would be
 * a look-alike of the first. Flink plans a node once if it is the very same object in each tree, so
 * equal nodes are made one here. A shared node is not trimmed to what its readers select, so it
 * must be one that trimming would leave alone, or one that stores only keys.
 */
public final class SharedSteps {
  private static final String FLINK = "org.apache.flink.table.planner.plan.utils.FlinkRelOptUtil";
  private static final String OPERANDS = "org.apache.calcite.plan.RelOptUtil$InputFinder";
  private static final Pattern FIRST = Pattern.compile("<?=\\(\\$([0-9]+), 1\\)");
  private static final Pattern BY_ARRIVAL =
      Pattern.compile(
          "ROW_NUMBER\\(\\) OVER \\(.*ORDER BY (\\$([0-9]+)|PROCTIME\\(\\))( NULLS FIRST)?\\)");
  private static final Pattern VARIABLE = Pattern.compile("\\$cor[0-9]+");
  private static final Set<String> ROW_BY_ROW =
      Set.of(
          "LogicalProject",
          "LogicalFilter",
          "LogicalCorrelate",
          "LogicalTableScan",
          "LogicalTableFunctionScan",
          "LogicalWatermarkAssigner",
          "Uncollect",
          "LogicalValues",
          "LogicalUnion");

  private final Map<String, Reflected> shared = new HashMap<>();

  private SharedSteps() {}

  /** Changes the logical trees of the INSERTs in place. */
  public static void apply(List<Reflected> sinks) {
    if (sinks.size() > 1) {
      SharedSteps steps = new SharedSteps();
      sinks.forEach(steps::shareDeduplications);
      sinks.forEach(steps::shareResult);
    }
  }

  /** The first row by arrival stores only its key, whatever columns pass through. */
  private void shareDeduplications(Reflected node) {
    List<Reflected> inputs = node.call("getInputs").list();
    for (int i = 0; i < inputs.size(); i++) {
      Reflected input = inputs.get(i);
      if (isFirstRowFilter(input) && isRowByRow(input)) {
        share(node, i);
      } else {
        shareDeduplications(input);
      }
    }
  }

  /** Goes down from the sink for as long as it is known which columns are used. */
  private void shareResult(Reflected sink) {
    Reflected parent = sink;
    Set<Integer> used = columnsOf(sink.call("getInput"));
    boolean filtered = false;
    while (true) {
      Reflected node = parent.call("getInput");
      boolean aggregate = node.is("LogicalAggregate");
      if (aggregate) {
        IntStream.range(0, node.call("getGroupCount").number()).forEach(used::add);
      }
      // A filter above anything else may belong to it, as a join's condition or a rank's limit.
      boolean whole = used.containsAll(columnsOf(node)) && (aggregate || !filtered);
      if (whole && (!isRowByRow(node) || textOf(node).contains(" OVER (")) && share(parent, 0)) {
        return;
      }
      if (node.is("LogicalProject")) {
        List<Reflected> projects = node.call("getProjects").list();
        used =
            used.stream()
                .flatMap(column -> operandsOf(projects.get(column)).stream())
                .collect(Collectors.toSet());
      } else if (node.is("LogicalFilter")) {
        used.addAll(operandsOf(node.call("getCondition")));
        filtered = true;
      } else {
        return;
      }
      parent = node;
    }
  }

  /** Returns whether an earlier node has taken the input's place. */
  private boolean share(Reflected parent, int index) {
    Reflected input = parent.call("getInputs").list().get(index);
    Reflected earlier = shared.putIfAbsent(textOf(input), input);
    if (earlier != null) {
      parent.call("replaceInput", index, earlier);
    }
    return earlier != null;
  }

  private static boolean isFirstRowFilter(Reflected filter) {
    if (!filter.is("LogicalFilter") || !filter.call("getInput").is("LogicalProject")) {
      return false;
    }
    Matcher first = FIRST.matcher(filter.call("getCondition").toString());
    if (!first.matches()) {
      return false;
    }
    Reflected project = filter.call("getInput");
    Matcher numbered =
        BY_ARRIVAL.matcher(
            project.call("getProjects").list().get(Integer.parseInt(first.group(1))).toString());
    return numbered.matches()
        && (numbered.group(2) == null
            || fieldsOf(project.call("getInput"))
                .get(Integer.parseInt(numbered.group(2)))
                .call("getType")
                .toString()
                .contains("*PROCTIME*"));
  }

  /** Apart from any OVER in its projections. */
  private static boolean isRowByRow(Reflected node) {
    return ROW_BY_ROW.contains(node.kind())
        && node.call("getInputs").list().stream().allMatch(SharedSteps::isRowByRow);
  }

  private static List<Reflected> fieldsOf(Reflected node) {
    return node.call("getRowType").call("getFieldList").list();
  }

  private static Set<Integer> columnsOf(Reflected node) {
    return IntStream.range(0, fieldsOf(node).size()).boxed().collect(Collectors.toSet());
  }

  private static List<Integer> operandsOf(Reflected expression) {
    return expression.callStatic(OPERANDS, "bits", expression).numbers();
  }

  /**
   * What Flink itself takes nodes to be equal by, but that each use of a view numbers its
   * correlation variables anew.
   */
  private static String textOf(Reflected node) {
    Map<String, Integer> variables = new HashMap<>();
    return VARIABLE
        .matcher(node.callStatic(FLINK, "getDigest", node).toString())
        .replaceAll(
            found -> "cor" + variables.computeIfAbsent(found.group(), name -> variables.size()));
  }
}
