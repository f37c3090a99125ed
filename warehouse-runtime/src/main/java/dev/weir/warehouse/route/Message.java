package dev.weir.warehouse.route;

import static java.util.Objects.requireNonNullElse;

import dev.weir.warehouse.rule.BadInput;
import dev.weir.warehouse.rule.Change;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.types.Row;
import org.jspecify.annotations.Nullable;

/** A message from Kafka with its place, as it is sent between tasks and held in state. */
final class Message {
  /** A stored format: the source table, the bytes, the partition, the offset and the arrival. */
  static final TypeInformation<Row> TYPE =
      Types.ROW(Types.STRING, Types.PRIMITIVE_ARRAY(Types.BYTE), Types.INT, Types.LONG, Types.LONG);

  private final Row row;

  Message(Row row) {
    this.row = row;
  }

  /** From a row of the function's first table. One that names no table has an empty name. */
  static Row of(Row given) {
    byte[] payload = requireNonNullElse((byte[]) given.getField("payload"), new byte[0]);
    return Row.of(
        tableOf(payload),
        payload,
        given.getField("source_partition"),
        given.getField("source_offset"),
        System.currentTimeMillis());
  }

  private static String tableOf(byte[] payload) {
    try {
      return Change.parse(payload).map(Change::table).orElse("");
    } catch (BadInput e) {
      // The router meets the same fault, and reports it.
      return "";
    }
  }

  String table() {
    return row.getFieldAs(0);
  }

  byte[] payload() {
    return row.getFieldAs(1);
  }

  @Nullable Object partition() {
    return row.getField(2);
  }

  @Nullable Object offset() {
    return row.getField(3);
  }

  long arrival() {
    return row.<Long>getFieldAs(4);
  }
}
