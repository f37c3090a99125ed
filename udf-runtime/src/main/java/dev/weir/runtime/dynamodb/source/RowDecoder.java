package dev.weir.runtime.dynamodb.source;

import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.runtime.dynamodb.Attributes;
import dev.weir.runtime.dynamodb.TableReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.data.TimestampData;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.types.RowKind;
import org.jspecify.annotations.Nullable;

/** Turns one split's items or stream records into rows, and notes the position after each. */
final class RowDecoder {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String EXPIRY = "dynamodb.amazonaws.com";

  private final ProducedColumns columns;
  private final String table;
  private final String label;
  private final TableReader tables;
  private final List<ValueDecoder> decoders;
  private List<@Nullable Object> positions = new ArrayList<>();

  RowDecoder(ProducedColumns columns, String table, String label, TableReader tables) {
    this.columns = columns;
    this.table = table;
    this.label = label;
    this.tables = tables;
    decoders = columns.physical.getChildren().stream().map(ValueDecoder::of).collect(toList());
  }

  RowData scanned(JsonNode item) throws InterruptedException {
    ObjectNode key = JSON.createObjectNode();
    for (String name : tables.keysOf(table)) {
      key.set(name, item.required(name));
    }
    positions.add(key);
    return row(RowKind.INSERT, item, "SCAN", null);
  }

  /** Those of the rows that were made since the last call. */
  List<@Nullable Object> takePositions() {
    List<@Nullable Object> taken = positions;
    positions = new ArrayList<>();
    return taken;
  }

  void changed(JsonNode record, long second, Consumer<RowData> rows) throws InterruptedException {
    JsonNode change = record.required("dynamodb");
    String event = record.required("eventName").asText();
    TimestampData time = TimestampData.fromEpochMillis(second * 1000);
    String position = change.required("SequenceNumber").asText();
    boolean keyed = !columns.primaryKey.isEmpty();
    if (!event.equals("REMOVE")) {
      RowKind kind = keyed && event.equals("MODIFY") ? RowKind.UPDATE_AFTER : RowKind.INSERT;
      rows.accept(row(kind, change.required("NewImage"), event, time));
      positions.add(position);
      return;
    }
    JsonNode item = change.required(change.has("OldImage") ? "OldImage" : "Keys");
    String cause =
        record.at("/userIdentity/PrincipalId").asText().equals(EXPIRY) ? "EXPIRE" : event;
    if (keyed) {
      // Flink drops the delete of a key that it does not hold, but a sink may hold it: from before
      // the stream's start, or from a scan that a crash undid.
      rows.accept(row(RowKind.UPDATE_AFTER, item, cause, time));
      positions.add(null);
    }
    rows.accept(row(RowKind.DELETE, item, cause, time));
    positions.add(position);
  }

  private RowData row(RowKind kind, JsonNode item, String event, @Nullable TimestampData time)
      throws InterruptedException {
    GenericRowData row = new GenericRowData(kind, decoders.size() + columns.metadata.size());
    int at = 0;
    for (RowType.RowField column : columns.physical.getFields()) {
      try {
        row.setField(at, decoders.get(at).decode(item.path(column.getName())));
      } catch (ValueDecoder.Misfit e) {
        throw tables.failure(
            table,
            String.format(
                "the attribute %s of the item %s does not fit its column: %s. Change the column; a nullable STRING takes any value.",
                column.getName(), Attributes.keyOf(item, tables.keysOf(table)), e.getMessage()));
      }
      at++;
    }
    for (ReadableMetadata metadata : columns.metadata) {
      row.setField(
          at++, metadata == ReadableMetadata.CHANGE_TIME ? time : text(metadata, item, event));
    }
    return row;
  }

  private StringData text(ReadableMetadata metadata, JsonNode item, String event) {
    switch (metadata) {
      case TABLE:
        return StringData.fromString(table);
      case LABEL:
        return StringData.fromString(label);
      case EVENT:
        return StringData.fromString(event);
      default:
        try {
          return StringData.fromBytes(JSON.writeValueAsBytes(item));
        } catch (JsonProcessingException e) {
          throw new UncheckedIOException(e);
        }
    }
  }
}
