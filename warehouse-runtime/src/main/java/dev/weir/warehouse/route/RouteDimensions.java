package dev.weir.warehouse.route;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.extension.StreamFunction;
import dev.weir.sql.SqlException;
import dev.weir.warehouse.rule.RuleRow;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.api.Schema;
import org.apache.flink.table.api.Table;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.types.Row;
import org.apache.flink.types.RowKind;

/**
 * {@code route_dimensions(TABLE messages, TABLE rules, TABLE rule_reads, 'option' = 'value', ...)}.
 */
public final class RouteDimensions implements StreamFunction {
  private static final TypeInformation<Tuple3<Router.News, Long, List<String>>> NEWS =
      Types.TUPLE(Types.ENUM(Router.News.class), Types.LONG, Types.LIST(Types.STRING));

  private static final DataType RULE =
      DataTypes.ROW(
          RuleRow.COLUMNS.stream()
              .map(name -> DataTypes.FIELD(name, DataTypes.STRING()))
              .collect(toList()));
  private static final List<DataType> INPUTS =
      List.of(
          DataTypes.ROW(
              DataTypes.FIELD("payload", DataTypes.BYTES()),
              DataTypes.FIELD("source_partition", DataTypes.INT()),
              DataTypes.FIELD("source_offset", DataTypes.BIGINT())),
          RULE,
          DataTypes.ROW(
              DataTypes.FIELD("read_at", DataTypes.TIMESTAMP_LTZ(3)),
              DataTypes.FIELD("contents", DataTypes.ARRAY(RULE))));

  @Override
  public String name() {
    return "route_dimensions";
  }

  @Override
  public Table apply(
      StreamTableEnvironment tables, List<Table> inputs, Map<String, String> options) {
    Router router = new Router(new Settings(options));
    List<LogicalType> given =
        inputs.stream()
            .map(
                input ->
                    input.getResolvedSchema().toSourceRowDataType().nullable().getLogicalType())
            .collect(toList());
    if (!given.equals(INPUTS.stream().map(DataType::getLogicalType).collect(toList()))) {
      throw new SqlException(name() + " takes three tables with these columns: " + INPUTS + ".");
    }
    DataStream<Row> messages =
        tables.toDataStream(inputs.get(0)).map(Message::of, Message.TYPE).name("SourceTable");
    DataStream<Tuple3<Router.News, Long, List<String>>> changes =
        tables
            .toChangelogStream(inputs.get(1), Schema.derived(), ChangelogMode.all())
            .map(RouteDimensions::ofChange, NEWS)
            .name("RuleChanges");
    DataStream<Row> reads = tables.toDataStream(inputs.get(2));
    DataStream<Tuple3<Router.News, Long, List<String>>> checks =
        reads
            .map(RouteDimensions::ofRead, NEWS)
            .name("RuleReads")
            // Any other parallelism would deal the reads out, and undo their order.
            .setParallelism(reads.getParallelism());
    return tables.fromDataStream(
        messages
            .keyBy(row -> new Message(row).table(), Types.STRING)
            .connect(changes.union(checks).broadcast(Router.RULES))
            .process(router, Routed.TYPE)
            .name(name()));
  }

  private static Tuple3<Router.News, Long, List<String>> ofChange(Row row) {
    boolean added = row.getKind() == RowKind.INSERT || row.getKind() == RowKind.UPDATE_AFTER;
    return Tuple3.of(added ? Router.News.ADDED : Router.News.REMOVED, 0L, textsOf(row));
  }

  private static Tuple3<Router.News, Long, List<String>> ofRead(Row row) {
    return Tuple3.of(
        Router.News.READ,
        row.<Instant>getFieldAs("read_at").toEpochMilli(),
        textsOf(row.<Row[]>getFieldAs("contents")));
  }

  private static List<String> textsOf(Row... rules) {
    return Stream.of(rules).map(rule -> RuleRow.of(rule::getFieldAs).toString()).collect(toList());
  }
}
