package dev.weir.runtime.dynamodb;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.runtime.operator.Write;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.Base64;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** Reads an item in DynamoDB JSON as the attributes of a {@link Write}. */
public final class Attributes {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
  private static final Set<String> TYPES =
      Set.of("S", "N", "B", "BOOL", "NULL", "L", "M", "SS", "NS", "BS");

  private Attributes() {}

  /**
   * Throws {@link IllegalArgumentException}, which quotes no value, for text of another form.
   * Values are checked as far as their tags. DynamoDB checks what is in them.
   */
  public static ObjectNode parse(byte[] json) {
    JsonNode item;
    try {
      item = JSON.readTree(json);
    } catch (IOException e) {
      throw new IllegalArgumentException("it is not JSON");
    }
    if (!item.isObject()) {
      throw new IllegalArgumentException("it is not a JSON object");
    }
    for (Map.Entry<String, JsonNode> attribute : item.properties()) {
      if (!TYPES.contains(typeOf(attribute.getValue()))) {
        throw new IllegalArgumentException(
            "its attribute " + attribute.getKey() + " has no type, as {\"S\": \"text\"} has");
      }
    }
    return (ObjectNode) item;
  }

  /** The tag, such as S or NS. */
  public static String typeOf(JsonNode value) {
    return value.isObject() && value.size() == 1 ? value.fieldNames().next() : "";
  }

  /** Text and bytes, which an index may limit, as plain values. Any other goes out as it came. */
  public static Object valueOf(JsonNode value) {
    if (value.path("S").isTextual()) {
      return value.path("S").textValue();
    }
    try {
      return value.path("B").isTextual()
          ? Base64.getDecoder().decode(value.path("B").textValue())
          : value;
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("a value of the type B is not Base64");
    }
  }

  /** A key's number is read too, since 1 and 1.0 are one key. */
  public static Object keyOf(JsonNode value) {
    if (!value.has("N")) {
      return valueOf(value);
    }
    try {
      return new BigDecimal(value.path("N").asText());
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException("a key of the type N is not a number");
    }
  }

  /** The key of an item that DynamoDB sent. */
  public static Write keyOf(JsonNode item, Collection<String> keyNames) {
    Map<String, Object> keys = new LinkedHashMap<>();
    keyNames.forEach(name -> keys.put(name, keyOf(item.path(name))));
    return new Write(keys, Map.of());
  }
}
