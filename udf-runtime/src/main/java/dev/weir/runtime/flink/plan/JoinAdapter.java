package dev.weir.runtime.flink.plan;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.Expression;
import dev.weir.runtime.model.JoinNodes;
import dev.weir.runtime.model.Node;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads the exec nodes that join. */
final class JoinAdapter {
  private final ExpressionAdapter expressions;
  private final TableAdapter tables;

  JoinAdapter(ExpressionAdapter expressions, TableAdapter tables) {
    this.expressions = expressions;
    this.tables = tables;
  }

  Node regular(Node.Header header, Reflected node) {
    return new JoinNodes.Regular(
        header,
        conditionOf(node),
        List.of(keysIn(node, "leftUpsertKeys"), keysIn(node, "rightUpsertKeys")));
  }

  Node interval(Node.Header header, Reflected node) {
    Reflected spec = node.field("intervalJoinSpec");
    Reflected bounds = spec.field("windowBounds");
    return new JoinNodes.Interval(
        header,
        conditionOf(spec),
        bounds.field("leftTimeIdx").number(),
        bounds.field("rightTimeIdx").number(),
        bounds.field("leftLowerBound").as(Long.class),
        bounds.field("leftUpperBound").as(Long.class),
        bounds.field("isEventTime").isTrue());
  }

  Node temporal(Node.Header header, Reflected node) {
    return new JoinNodes.Temporal(
        header,
        conditionOf(node),
        node.field("leftTimeAttributeIndex").number(),
        node.field("rightTimeAttributeIndex").number());
  }

  Node window(Node.Header header, Reflected node) {
    return new JoinNodes.Windowed(
        header,
        conditionOf(node),
        WindowAdapter.of(node.field("leftWindowing")),
        WindowAdapter.of(node.field("rightWindowing")));
  }

  Node lookup(Node.Header header, Reflected node) {
    Reflected spec = node.field("temporalTableSourceSpec");
    Map<Integer, Expression> key = new LinkedHashMap<>();
    node.field("lookupKeys")
        .entries()
        .forEach(
            (column, value) ->
                key.put(
                    Integer.valueOf(column),
                    value.has("index")
                        ? new Expression.Column(
                            header.inputs.get(0).types.get(value.field("index").number()),
                            value.field("index").number(),
                            null)
                        : expressions.of(value.field("literal"))));
    return new JoinNodes.Lookup(
        header,
        new JoinNodes.LookupTable(
            tables.of(spec.field("tableSourceSpec"), Map.of()),
            spec.field("outputType").call("getFieldNames").list().stream()
                .map(Reflected::toString)
                .collect(toList()),
            node.optional("projectionOnTemporalTable").map(expressions::ofAll).orElse(null),
            expressions.ofField(node, "filterOnTemporalTable")),
        key,
        expressions.ofField(node, "remainingJoinCondition"),
        typeOf(node) != JoinNodes.Type.INNER,
        node.field("upsertMaterialize").isTrue());
  }

  private JoinNodes.Condition conditionOf(Reflected owner) {
    Reflected spec = owner.field("joinSpec");
    return new JoinNodes.Condition(
        typeOf(spec),
        spec.field("leftKeys").numbers(),
        spec.field("rightKeys").numbers(),
        spec.field("filterNulls").list().stream().map(Reflected::isTrue).collect(toList()),
        expressions.ofField(spec, "nonEquiCondition"));
  }

  static JoinNodes.Type typeOf(Reflected owner) {
    return JoinNodes.Type.valueOf(owner.field("joinType").as(Enum.class).name());
  }

  private static List<List<Integer>> keysIn(Reflected node, String field) {
    return node.optional(field).map(Reflected::list).orElse(List.of()).stream()
        .map(Reflected::numbers)
        .collect(toList());
  }
}
