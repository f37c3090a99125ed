package dev.weir.runtime.dynamodb;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import dev.weir.runtime.operator.Write;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes the bodies of PutItem, DeleteItem and BatchWriteItem. */
final class ItemJson {
  private static final JsonFactory JSON =
      new ObjectMapper().disable(SerializationFeature.FLUSH_AFTER_WRITE_VALUE).getFactory();
  private static final int TYPICAL_ITEM_BYTES = 400;

  private ItemJson() {}

  static byte[] single(String table, Write write) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(TYPICAL_ITEM_BYTES);
    try (JsonGenerator json = JSON.createGenerator(bytes)) {
      json.writeStartObject();
      json.writeStringField("TableName", table);
      item(json, write);
      json.writeEndObject();
    }
    return bytes.toByteArray();
  }

  static byte[] batchWriteItem(String table, List<Write> writes) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(TYPICAL_ITEM_BYTES * writes.size());
    try (JsonGenerator json = JSON.createGenerator(bytes)) {
      json.writeStartObject();
      json.writeObjectFieldStart("RequestItems");
      json.writeArrayFieldStart(table);
      for (Write write : writes) {
        json.writeStartObject();
        json.writeObjectFieldStart(write.isDeletion() ? "DeleteRequest" : "PutRequest");
        item(json, write);
        json.writeEndObject();
        json.writeEndObject();
      }
      json.writeEndArray();
      json.writeEndObject();
      json.writeEndObject();
    }
    return bytes.toByteArray();
  }

  private static void item(JsonGenerator json, Write write) throws IOException {
    json.writeObjectFieldStart(write.isDeletion() ? "Key" : "Item");
    members(json, write.keys());
    members(json, write.values());
    json.writeEndObject();
  }

  private static void members(JsonGenerator json, Map<?, ?> members) throws IOException {
    for (Map.Entry<?, ?> member : members.entrySet()) {
      json.writeFieldName(member.getKey().toString());
      attribute(json, member.getValue());
    }
  }

  private static void attribute(JsonGenerator json, @Nullable Object value) throws IOException {
    if (value instanceof JsonNode) {
      json.writeTree((JsonNode) value);
      return;
    }
    json.writeStartObject();
    if (value instanceof String) {
      json.writeStringField("S", (String) value);
    } else if (value instanceof Number) {
      json.writeStringField("N", Write.textOf(value));
    } else if (value instanceof Map) {
      json.writeObjectFieldStart("M");
      members(json, (Map<?, ?>) value);
      json.writeEndObject();
    } else if (value instanceof Boolean) {
      json.writeBooleanField("BOOL", (Boolean) value);
    } else if (value instanceof byte[]) {
      json.writeBinaryField("B", (byte[]) value);
    } else if (value == null) {
      json.writeBooleanField("NULL", true);
    } else {
      json.writeArrayFieldStart("L");
      for (Object element : (List<?>) value) {
        attribute(json, element);
      }
      json.writeEndArray();
    }
    json.writeEndObject();
  }
}
