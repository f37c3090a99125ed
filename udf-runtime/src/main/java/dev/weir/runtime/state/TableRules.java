package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.TableNodes;
import java.util.List;
import java.util.stream.IntStream;

/** The rules for the nodes at which rows enter or leave a query. */
final class TableRules {
  private TableRules() {}

  static Rows scan(TableNodes.Scan node, NodeContext context) {
    Endpoint endpoint = new Endpoint(node.table);
    PlannedOperator source =
        context.operator(Kind.SOURCE).on(endpoint).with(Facet.TABLES, endpoint.identity());
    Rows rows =
        Rows.from(source, endpoint.identity())
            .withColumns(node, columnsOf(node, endpoint, node.names, node.types));
    return (node.updating ? rows.updatedBy(source) : rows)
        .withOrigin(node.restrictions)
        .alsoFiltered(
            node.pushedFilters.stream()
                .map(
                    filter ->
                        context
                            .formulas(columnsOf(node, endpoint, filter.names, filter.types))
                            .of(filter.condition))
                .collect(toList()));
  }

  private static List<Term> columnsOf(
      TableNodes.Scan scan, Endpoint table, List<String> names, List<ColumnType> types) {
    return IntStream.range(0, names.size())
        .mapToObj(at -> table.column(names.get(at), typeOf(scan, types.get(at))))
        .collect(toList());
  }

  /** With another scale, a retraction is rounded in another way than the row that it takes back. */
  private static String typeOf(TableNodes.Scan scan, ColumnType type) {
    return type.ignoringWidth() + (scan.updating ? type.scale : "");
  }

  static Rows gate(NodeContext context) {
    return context.input().through(context.operator(Kind.WRITE_GATE));
  }

  /** Its rows are never taken back. */
  static Rows router(TableNodes.Router node, NodeContext context) {
    PlannedOperator router = context.operator(Kind.ROUTER).with(Facet.RULE, node.function);
    return Rows.merged(context.inputs()).finishedBy(router).withGrain(router.meaning());
  }

  static Rows streamScan(TableNodes.StreamScan node, NodeContext context) {
    Rows rows = context.input();
    PlannedOperator producer = rows.producers().get(0);
    return rows.withColumns(
        node,
        producer.kind() == Kind.ROUTER
            ? context.padded(List.of(), producer.meaning())
            : rows.columns());
  }

  static Rows materializer(TableNodes.Materializer node, NodeContext context) {
    Rows input = context.input();
    Endpoint endpoint = new Endpoint(node.table);
    PlannedOperator operator =
        context
            .operator(Kind.MATERIALIZE)
            .on(endpoint)
            .with(Facet.TARGET, endpoint.identity())
            .with(Facet.KEY, input.typed(node.key))
            .with(Facet.LAYOUT, input.columns(node.upsertKey))
            .storingRows()
            .withTtl(node.ttls);
    node.key.forEach(
        column ->
            operator.besidesId(
                Facet.KEY,
                Term.of(input.columns().get(column).label(), node.types.get(column).text)));
    return input.through(node.upsertKey.isEmpty() ? operator : operator.findingRowsByKey(0));
  }

  static Rows sink(TableNodes.Sink node, NodeContext context) {
    Endpoint endpoint = new Endpoint(node.table);
    return context
        .input()
        .through(context.operator(Kind.SINK).on(endpoint).with(Facet.TARGET, endpoint.identity()));
  }
}
