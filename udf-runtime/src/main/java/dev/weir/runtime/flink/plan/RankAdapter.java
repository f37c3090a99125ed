package dev.weir.runtime.flink.plan;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.model.RankNodes;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Reads the exec nodes that choose or order rows within a key. */
final class RankAdapter {
  private static final Map<String, RankNodes.Strategy> STRATEGIES =
      Map.of(
          "AppendFastStrategy",
          RankNodes.Strategy.APPEND,
          "UpdateFastStrategy",
          RankNodes.Strategy.UPDATE,
          "RetractStrategy",
          RankNodes.Strategy.RETRACT);

  private RankAdapter() {}

  static Node deduplicate(Node.Header header, Reflected node) {
    List<ColumnType> types = header.inputs.get(0).types;
    // Flink takes the first such column, whichever the query names.
    int time =
        node.field("isRowtime").isTrue()
            ? IntStream.range(0, types.size())
                .filter(at -> types.get(at).time == ColumnType.TimeAttribute.EVENT_TIME)
                .findFirst()
                .orElseThrow()
            : -1;
    return new RankNodes.Deduplicate(
        header, node.field("uniqueKeys").numbers(), node.field("keepLastRow").isTrue(), time, null);
  }

  static Node windowDeduplicate(Node.Header header, Reflected node) {
    return new RankNodes.Deduplicate(
        header,
        node.field("partitionKeys").numbers(),
        node.field("keepLastRow").isTrue(),
        node.field("orderKey").number(),
        WindowAdapter.of(node.field("windowing")));
  }

  static Node rank(Node.Header header, Reflected node) {
    Optional<Reflected> strategy =
        node.has("rankStrategy") ? node.optional("rankStrategy") : Optional.empty();
    Reflected range = node.field("rankRange");
    return new RankNodes.Rank(
        header,
        node.field("partitionSpec").field("fields").numbers(),
        WindowAdapter.orderOf(node.field("sortSpec")),
        range.has("rankEnd")
            ? new RankNodes.Range(
                range.field("rankStart").as(Long.class), range.field("rankEnd").as(Long.class), -1)
            : new RankNodes.Range(1, 0, range.field("rankEndIndex").number()),
        strategy
            .map(found -> requireNonNull(STRATEGIES.get(found.kind())))
            .orElse(RankNodes.Strategy.APPEND),
        strategy
            .filter(found -> found.has("primaryKeys"))
            .map(found -> found.field("primaryKeys").numbers())
            .orElse(List.of()),
        node.has("windowing") ? WindowAdapter.of(node.field("windowing")) : null);
  }

  static Node match(Node.Header header, Reflected node, ExpressionAdapter expressions) {
    Reflected spec = node.field("matchSpec");
    return new RankNodes.Match(
        header,
        spec.field("partition").field("fields").numbers(),
        WindowAdapter.orderOf(spec.field("orderKeys")),
        new RankNodes.MatchPattern(
            expressions.of(spec.field("pattern")),
            expressions.byName(spec.field("patternDefinitions")),
            expressions.of(spec.field("after")),
            expressions.ofField(spec, "interval")),
        expressions.byName(spec.field("measures")));
  }
}
