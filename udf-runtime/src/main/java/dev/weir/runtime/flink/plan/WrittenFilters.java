package dev.weir.runtime.flink.plan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.WrittenFilter;
import dev.weir.sql.Sha256;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the conditions in a statement's logical tree, which has them where the script does. */
final class WrittenFilters {
  /** For a condition in or beside a subquery, which the optimiser turns into joins. */
  private static final int IN_SUBQUERY = 1000;

  /** The nodes that keep no state and whose first columns are those of their input. */
  private static final Set<String> PASSING =
      Set.of("LogicalFilter", "LogicalWatermarkAssigner", "LogicalTableFunctionScan");

  private static final Set<String> STATELESS =
      Set.of(
          "LogicalProject", "LogicalCorrelate", "LogicalTableScan", "LogicalValues", "Uncollect");

  /** A digest for each column of a node, and the stateful steps up to and including it. */
  private static final class Output {
    final List<String> columns = new ArrayList<>();
    int depth;
  }

  private final Map<Reflected, Output> outputs = new HashMap<>();

  /** By a column's digest, the depth of the step that makes it. */
  private final Map<String, Integer> floors = new HashMap<>();

  private final List<WrittenFilter> filters = new ArrayList<>();

  private WrittenFilters() {}

  static List<WrittenFilter> of(Reflected tree) {
    WrittenFilters walk = new WrittenFilters();
    walk.outputOf(tree);
    return walk.filters;
  }

  private Output outputOf(Reflected node) {
    Output output = outputs.get(node);
    if (output == null) {
      output = read(node);
      outputs.put(node, output);
    }
    return output;
  }

  private Output read(Reflected node) {
    Output output = new Output();
    List<String> operands = new ArrayList<>();
    List<Output> inputs =
        node.call("getInputs").list().stream().map(this::outputOf).collect(toList());
    for (Output input : inputs) {
      boolean first = operands.isEmpty();
      input.columns.forEach(column -> operands.add(first ? column : digest("other input", column)));
      output.depth = Math.max(output.depth, input.depth);
    }
    output.depth += keepsState(node) ? 1 : 0;
    if (node.is("Filter") || node.is("Join")) {
      note(node.call("getCondition"), operands, output);
    }
    if (node.is("Project")) {
      for (Reflected item : node.call("getProjects").list()) {
        String column = digestOf(item, operands);
        output.columns.add(column);
        floors.merge(
            column, item.is("RexOver") ? output.depth : floorOf(item, operands), Math::min);
      }
    } else if (node.is("Join")
        || node.is("Correlate")
        || node.is("Sort")
        || PASSING.contains(node.kind())) {
      output.columns.addAll(operands);
    } else if (node.is("Aggregate")) {
      node.call("getGroupSet")
          .numbers()
          .forEach(column -> output.columns.add(operands.get(column)));
    } else if (node.is("SetOp")) {
      IntStream.range(0, inputs.get(0).columns.size())
          .forEach(
              at ->
                  output.columns.add(
                      digest(inputs.stream().map(input -> input.columns.get(at)).toArray())));
    }
    List<Reflected> names = node.call("getRowType").call("getFieldNames").list();
    names.stream()
        .skip(output.columns.size())
        .forEach(name -> output.columns.add(digest(node.kind(), name)));
    if (node.is("Aggregate")) {
      output.columns.stream()
          .skip(node.call("getGroupCount").number())
          .forEach(column -> floors.merge(column, output.depth, Math::min));
    }
    return output;
  }

  /** The lowest of its columns', since the optimiser may apply a part of a condition alone. */
  private int floorOf(Reflected expression, List<String> columns) {
    return expression.callStatic(SharedSteps.OPERANDS, "bits", expression).numbers().stream()
        .mapToInt(column -> floors.getOrDefault(columns.get(column), 0))
        .min()
        .orElse(0);
  }

  /** Whatever is not known to keep none. */
  private static boolean keepsState(Reflected node) {
    if (node.is("Project")) {
      return node.call("containsOver").isTrue();
    }
    if (node.is("TableFunctionScan")) {
      return node.call("getCall").call("getOperator").call("getName").toString().equals("SESSION");
    }
    if (node.is("Correlate")) {
      return hasSnapshot(node.call("getRight"));
    }
    if (node.is("Union")) {
      return !node.field("all").isTrue();
    }
    return !PASSING.contains(node.kind())
        && !STATELESS.contains(node.kind())
        && !node.is("Snapshot");
  }

  private static boolean hasSnapshot(Reflected node) {
    return node.is("Snapshot")
        || node.call("getInputs").list().stream().anyMatch(WrittenFilters::hasSnapshot);
  }

  private void note(Reflected condition, List<String> columns, Output output) {
    int before = filters.size();
    Map<String, Integer> parts = new LinkedHashMap<>();
    partsOf(condition)
        .forEach(
            part ->
                parts.put(digestOf(part, columns), hasSubquery(part) ? 0 : floorOf(part, columns)));
    if (hasSubquery(condition)) {
      output.depth += IN_SUBQUERY;
    }
    filters
        .subList(before, filters.size())
        .replaceAll(inner -> new WrittenFilter(inner.digest, IN_SUBQUERY, 0));
    parts.forEach((part, floor) -> filters.add(new WrittenFilter(part, output.depth, floor)));
  }

  private static boolean hasSubquery(Reflected expression) {
    return expression.is("RexSubQuery")
        || (expression.is("RexCall")
            && expression.call("getOperands").list().stream()
                .anyMatch(WrittenFilters::hasSubquery));
  }

  private static Stream<Reflected> partsOf(Reflected condition) {
    return condition.call("getKind").toString().equals("AND")
        ? condition.call("getOperands").list().stream().flatMap(WrittenFilters::partsOf)
        : Stream.of(condition);
  }

  private String digestOf(Reflected expression, List<String> columns) {
    if (expression.is("RexInputRef")) {
      return columns.get(expression.call("getIndex").number());
    }
    if (expression.is("RexFieldAccess")) {
      Reflected owner = expression.call("getReferenceExpr");
      return digest(
          owner.is("RexCorrelVariable") ? "" : digestOf(owner, columns),
          expression.call("getField").call("getName"));
    }
    if (!expression.is("RexCall")) {
      return digest(expression);
    }
    List<Object> parts = new ArrayList<>(List.of(expression.call("getOperator").call("getName")));
    expression.call("getOperands").list().forEach(operand -> parts.add(digestOf(operand, columns)));
    if (expression.is("RexSubQuery")) {
      parts.add(outputOf(expression.field("rel")).columns);
    }
    return digest(parts.toArray());
  }

  private static String digest(Object... parts) {
    return Sha256.of(Arrays.toString(parts).getBytes(UTF_8));
  }
}
