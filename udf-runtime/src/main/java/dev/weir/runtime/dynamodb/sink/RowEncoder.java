package dev.weir.runtime.dynamodb.sink;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.call.ValueReader;
import dev.weir.runtime.dynamodb.Attributes;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.binary.BinaryStringData;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.types.RowKind;

/** Turns a row into the put or the delete that it stands for. */
final class RowEncoder {
  /** A parsed item takes several times its text. */
  private static final int HEAP_PER_JSON_BYTE = 8;

  private final SinkDefinition target;
  private final RowFormat form;
  private final List<String> keyNames;
  private final List<String> names;
  private final List<RowData.FieldGetter> getters = new ArrayList<>();
  private final List<ValueReader> readers = new ArrayList<>();

  RowEncoder(SinkDefinition target, RowFormat form, List<String> keyNames) {
    this.target = target;
    this.form = form;
    this.keyNames = keyNames;
    names = target.columns.getFieldNames();
    for (LogicalType type : target.columns.getChildren()) {
      getters.add(RowData.createFieldGetter(type.copy(true), getters.size()));
      readers.add(ValueReader.of(type));
    }
  }

  /** A key that the row lacks is absent from the write, which the writer then refuses. */
  Write encode(RowData row) {
    Map<String, Object> values = new LinkedHashMap<>();
    if (hasItem(row)) {
      readItem(row.getString(names.size()).toBytes(), values);
    }
    for (int i = 0; i < names.size(); i++) {
      Object value = readers.get(i).readNullable(getters.get(i).getFieldOrNull(row));
      if (value == null) {
        values.remove(names.get(i));
      } else {
        values.put(names.get(i), value);
      }
    }
    Map<String, Object> keys = new LinkedHashMap<>(4);
    for (String name : keyNames) {
      Object value = values.remove(name);
      if (value != null) {
        keys.put(name, value);
      }
    }
    // Flink sends an update-before only where the key may change, and then the old one must go.
    return row.getRowKind() == RowKind.DELETE || row.getRowKind() == RowKind.UPDATE_BEFORE
        ? Write.deletion(keys)
        : new Write(keys, values);
  }

  /** Roughly the memory that the row's write holds. */
  long bytesOf(RowData row, Write write) {
    long json =
        hasItem(row) ? ((BinaryStringData) row.getString(names.size())).getSizeInBytes() : 0;
    return Math.max(write.approximateBytes(), HEAP_PER_JSON_BYTE * json);
  }

  private boolean hasItem(RowData row) {
    return form == RowFormat.COLUMNS_AND_ITEM && !row.isNullAt(names.size());
  }

  private void readItem(byte[] json, Map<String, Object> values) {
    try {
      for (Map.Entry<String, JsonNode> attribute : Attributes.parse(json).properties()) {
        String name = attribute.getKey();
        JsonNode value = attribute.getValue();
        values.put(
            name, keyNames.contains(name) ? Attributes.keyOf(value) : Attributes.valueOf(value));
      }
    } catch (IllegalArgumentException e) {
      throw new StoreException(
          "Cannot write a row to the table "
              + target.table
              + ": its item is not DynamoDB JSON, as "
              + e.getMessage()
              + ".");
    }
  }
}
