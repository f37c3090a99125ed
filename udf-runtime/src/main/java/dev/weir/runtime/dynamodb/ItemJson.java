package dev.weir.runtime.dynamodb;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.operator.Write;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Writes the bodies of PutItem and BatchWriteItem, and reads keys back. */
final class ItemJson {
  private static final JsonFactory JSON = new JsonFactory();
  private static final int TYPICAL_ITEM_BYTES = 400;

  private ItemJson() {}

  static byte[] putItem(String table, Write write) throws IOException {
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
        json.writeObjectFieldStart("PutRequest");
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
    json.writeObjectFieldStart("Item");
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

  /** The {@link Write#identity()} of an item that DynamoDB sent back. */
  static List<Object> identity(JsonNode item, Set<String> keyNames) {
    List<Object> values = new ArrayList<>();
    for (String name : keyNames) {
      JsonNode key = item.path(name);
      if (key.has("N")) {
        values.add(new BigDecimal(key.path("N").asText()));
      } else {
        values.add(
            key.has("B")
                ? Base64.getDecoder().decode(key.path("B").asText())
                : key.path("S").asText());
      }
    }
    return Write.identityOf(values);
  }
}
