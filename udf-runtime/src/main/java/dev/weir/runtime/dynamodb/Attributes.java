package dev.weir.runtime.dynamodb;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.operator.Write;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.SdkBytes;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/** Converts between a write's values and the SDK's attributes. */
final class Attributes {
  private Attributes() {}

  static Map<String, AttributeValue> item(Write write) {
    Map<String, AttributeValue> item = members(write.values());
    item.putAll(members(write.keys()));
    return item;
  }

  private static Map<String, AttributeValue> members(Map<?, ?> map) {
    Map<String, AttributeValue> members = new HashMap<>();
    map.forEach((name, value) -> members.put(name.toString(), of(value)));
    return members;
  }

  private static AttributeValue of(@Nullable Object value) {
    if (value == null) {
      return AttributeValue.fromNul(true);
    } else if (value instanceof String) {
      return AttributeValue.fromS((String) value);
    } else if (value instanceof Number) {
      return AttributeValue.fromN(Write.textOf(value));
    } else if (value instanceof Boolean) {
      return AttributeValue.fromBool((Boolean) value);
    } else if (value instanceof byte[]) {
      return AttributeValue.fromB(SdkBytes.fromByteArray((byte[]) value));
    } else if (value instanceof Map) {
      return AttributeValue.fromM(members((Map<?, ?>) value));
    }
    return AttributeValue.fromL(((List<?>) value).stream().map(Attributes::of).collect(toList()));
  }

  static List<Object> identity(Map<String, AttributeValue> item, Set<String> keyNames) {
    List<Object> values = new ArrayList<>();
    for (String name : keyNames) {
      AttributeValue key = requireNonNull(item.get(name));
      values.add(
          key.s() != null
              ? key.s()
              : key.n() != null ? new BigDecimal(key.n()) : key.b().asByteArray());
    }
    return Write.identityOf(values);
  }
}
