package dev.weir.runtime.flink.plan;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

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
  private static final String RELATIONS = "org.apache.calcite.plan.RelOptUtil";
  static final String OPERANDS = "org.apache.calcite.plan.RelOptUtil$InputFinder";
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
      if (whole && (!isRowByRow(node) || hasOver(node)) && share(parent, 0)) {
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
    Reflected condition = filter.call("getCondition");
    if (!Set.of("EQUALS", "LESS_THAN_OR_EQUAL").contains(condition.call("getKind").toString())) {
      return false;
    }
    List<Reflected> sides = condition.call("getOperands").list();
    if (!sides.get(0).is("RexInputRef") || !isOne(sides.get(1))) {
      return false;
    }
    Reflected number =
        filter
            .call("getInput")
            .call("getProjects")
            .list()
            .get(sides.get(0).call("getIndex").number());
    if (!number.is("RexOver") || !number.call("getKind").toString().equals("ROW_NUMBER")) {
      return false;
    }
    List<Reflected> order = number.call("getWindow").field("orderKeys").list();
    return order.size() == 1 && isByArrival(order.get(0));
  }

  private static boolean isOne(Reflected value) {
    return value.is("RexLiteral")
        && Set.of("INTEGER", "BIGINT")
            .contains(value.call("getType").call("getSqlTypeName").toString())
        && value.call("getValue").toString().equals("1");
  }

  private static boolean isByArrival(Reflected sortField) {
    Reflected time = sortField.call("getKey");
    return sortField.call("getValue").list().stream()
            .allMatch(flag -> flag.toString().equals("NULLS_FIRST"))
        && (time.is("RexInputRef")
            ? time.call("getType").is("TimeIndicatorRelDataType")
                && !time.call("getType").call("isEventTime").isTrue()
            : time.is("RexCall")
                && time.call("getOperator").call("getName").toString().equals("PROCTIME"));
  }

  private static boolean hasOver(Reflected node) {
    return (node.is("LogicalProject") && node.call("containsOver").isTrue())
        || partsOf(node).anyMatch(SharedSteps::hasOver);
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
    String text = node.callStatic(FLINK, "getDigest", node).toString();
    List<String> variables =
        variablesOf(node).map(Reflected::toString).distinct().collect(toList());
    List<String> longestFirst = new ArrayList<>(variables);
    longestFirst.sort(Comparator.comparingInt(String::length).reversed());
    for (String variable : longestFirst) {
      text = text.replace(variable, "cor" + variables.indexOf(variable));
    }
    return text;
  }

  /** Those that the node, its subqueries and its inputs bind or use, in a fixed order. */
  private static Stream<Reflected> variablesOf(Reflected node) {
    return Stream.of(
            node.call("getVariablesSet").list().stream(),
            node.callStatic(RELATIONS, "getVariablesUsed", node).list().stream(),
            partsOf(node).flatMap(SharedSteps::variablesOf))
        .flatMap(variables -> variables);
  }

  /** Its subqueries and its inputs. */
  private static Stream<Reflected> partsOf(Reflected node) {
    List<Reflected> expressions =
        node.is("Filter") || node.is("Join")
            ? List.of(node.call("getCondition"))
            : node.is("Project") ? node.call("getProjects").list() : List.of();
    return Stream.concat(
        expressions.stream().flatMap(SharedSteps::subqueriesIn),
        node.call("getInputs").list().stream());
  }

  private static Stream<Reflected> subqueriesIn(Reflected expression) {
    if (expression.is("RexSubQuery")) {
      return Stream.of(expression.field("rel"));
    }
    return expression.is("RexCall")
        ? expression.call("getOperands").list().stream().flatMap(SharedSteps::subqueriesIn)
        : Stream.empty();
  }
}
