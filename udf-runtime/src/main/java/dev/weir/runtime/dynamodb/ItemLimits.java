package dev.weir.runtime.dynamodb;

import dev.weir.runtime.operator.Write;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** DynamoDB's limits on an item, checked here so that a bad item never joins a batch. */
public final class ItemLimits {
  static final int PARTITION_KEY_BYTES = 2048;
  static final int SORT_KEY_BYTES = 1024;
  private static final int ITEM_BYTES = 400 * 1024;

  private long size;
  private @Nullable String breach;

  private ItemLimits() {}

  public static Optional<String> breach(Write write) {
    int limit = PARTITION_KEY_BYTES;
    for (Map.Entry<String, Object> key : write.keys().entrySet()) {
      Optional<String> breach = keyBreach(key.getKey(), key.getValue(), limit);
      if (breach.isPresent()) {
        return breach;
      }
      limit = SORT_KEY_BYTES;
    }
    ItemLimits item = new ItemLimits();
    item.addMembers(write.keys());
    item.addMembers(write.values());
    return item.size > ITEM_BYTES
        ? Optional.of("the item has " + item.size + " bytes, and the limit is " + ITEM_BYTES)
        : Optional.ofNullable(item.breach);
  }

  static Optional<String> keyBreach(String name, Object value, int limit) {
    if (value instanceof Number) {
      return Optional.empty();
    }
    int bytes = value instanceof byte[] ? ((byte[]) value).length : utf8Length(value.toString());
    if (bytes == 0) {
      return Optional.of("the key " + name + " is empty");
    }
    return bytes > limit
        ? Optional.of("the key " + name + " has " + bytes + " bytes, and the limit is " + limit)
        : Optional.empty();
  }

  private void addMembers(Map<?, ?> members) {
    for (Map.Entry<?, ?> member : members.entrySet()) {
      int name = utf8Length(member.getKey().toString());
      if (name == 0) {
        breach = "a map has an empty key";
      }
      size += name;
      add(member.getValue());
    }
  }

  // The sizes are those in "DynamoDB item sizes and formats".
  private void add(@Nullable Object value) {
    if (value instanceof String) {
      size += utf8Length((String) value);
    } else if (value instanceof Number) {
      addNumber((Number) value);
    } else if (value instanceof byte[]) {
      size += ((byte[]) value).length;
    } else if (value instanceof Map) {
      size += 3L + ((Map<?, ?>) value).size();
      addMembers((Map<?, ?>) value);
    } else if (value instanceof List) {
      size += 3L + ((List<?>) value).size();
      ((List<?>) value).forEach(this::add);
    } else {
      size++;
    }
  }

  // A BIGINT or a DECIMAL always fits. A floating-point number may not.
  private void addNumber(Number number) {
    double magnitude = Math.abs(number.doubleValue());
    if (magnitude != 0 && !(magnitude >= 1e-130 && magnitude < 1e126)) {
      breach = "a number is NaN, infinite, or outside 1E-130 to 1E+126";
      return;
    }
    // The least that a number takes. An item that is over by its digits alone is refused by
    // DynamoDB, and found by splitting its batch.
    size += 2;
  }

  private static int utf8Length(String text) {
    int bytes = text.length();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c >= 0x80) {
        bytes += c < 0x800 || Character.isSurrogate(c) ? 1 : 2;
      }
    }
    return bytes;
  }
}
