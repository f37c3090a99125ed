package dev.weir.warehouse.route;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.weir.runtime.operator.Write;
import dev.weir.warehouse.rule.Action;
import dev.weir.warehouse.rule.Layout;
import dev.weir.warehouse.rule.Rule;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.types.Row;

/** The rows that route_dimensions gives. */
final class Routed {
  static final TypeInformation<Row> TYPE =
      Types.ROW_NAMED(
          new String[] {
            "action",
            "store",
            "sink_table",
            "row_key",
            "sink_columns",
            "sink_pk",
            "sink_extend",
            "row_values",
            "problem",
            "payload",
            "source_partition",
            "source_offset"
          },
          Types.STRING,
          Types.STRING,
          Types.STRING,
          Types.STRING,
          Types.STRING,
          Types.STRING,
          Types.STRING,
          Types.MAP(Types.STRING, Types.STRING),
          Types.STRING,
          Types.PRIMITIVE_ARRAY(Types.BYTE),
          Types.INT,
          Types.LONG);

  private Routed() {}

  static Row ofTable(Action action, Layout layout) {
    return of(action, layout, "", Map.of());
  }

  static Row ofWrite(Write write, Layout layout) {
    Map<String, Object> values = new LinkedHashMap<>(write.keys());
    values.putAll(write.values());
    String key = write.keys().values().stream().map(Object::toString).collect(joining(","));
    return of(write.isDeletion() ? Action.DELETE : Action.UPSERT, layout, key, values);
  }

  static Row ofBadMessage(String problem, Message message) {
    Row row = rejection(problem, message.payload());
    row.setField("source_partition", message.partition());
    row.setField("source_offset", message.offset());
    return row;
  }

  static Row ofBadRule(Rule rule) {
    return rejection(rule.problem(), rule.row().toString().getBytes(UTF_8));
  }

  private static Row of(Action action, Layout layout, String key, Map<String, Object> values) {
    Row row = Row.withNames();
    row.setField("action", action.toString());
    row.setField("store", layout.store().toString());
    row.setField("sink_table", layout.table());
    row.setField("row_key", key);
    row.setField("sink_columns", String.join(",", layout.columns()));
    row.setField("sink_pk", String.join(",", layout.keys()));
    row.setField("sink_extend", layout.optionsAsSql());
    row.setField("row_values", values);
    return row;
  }

  private static Row rejection(String problem, byte[] payload) {
    Row row = Row.withNames();
    row.setField("action", Action.REJECT.toString());
    row.setField("problem", problem);
    row.setField("payload", payload);
    return row;
  }
}
