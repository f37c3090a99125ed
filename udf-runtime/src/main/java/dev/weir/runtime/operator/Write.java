package dev.weir.runtime.operator;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * One item to be written. It replaces the whole item with the same key. Only sinks make deletions,
 * so an operator behind {@code ddb_write} and {@code ddb_put} gets none.
 */
public final class Write {
  private static final int MAX_LOGGED_KEY_LENGTH = 100;
  private static final int OBJECT_BYTES = 40;

  private final Map<String, Object> keys;
  private final Map<String, Object> values;
  private final List<Object> identity;
  private final boolean deletion;

  public Write(Map<String, Object> keys, Map<String, Object> values) {
    this(keys, values, false);
  }

  public static Write deletion(Map<String, Object> keys) {
    return new Write(keys, Map.of(), true);
  }

  private Write(Map<String, Object> keys, Map<String, Object> values, boolean deletion) {
    this.deletion = deletion;
    this.keys = keys;
    this.values = values;
    this.identity = identityOf(keys.values());
  }

  /** Equal for keys that a store takes as one, such as the numbers 1 and 1.0. */
  public static List<Object> identityOf(Collection<Object> keyValues) {
    List<Object> identity = new ArrayList<>(keyValues.size());
    for (Object value : keyValues) {
      identity.add(canonical(value));
    }
    return identity;
  }

  private static Object canonical(Object value) {
    if (value instanceof byte[]) {
      return ByteBuffer.wrap((byte[]) value);
    }
    if (value instanceof BigDecimal
        || (value instanceof Double && Double.isFinite((Double) value))) {
      BigDecimal number = new BigDecimal(value.toString()).stripTrailingZeros();
      long whole = number.longValue();
      return number.compareTo(BigDecimal.valueOf(whole)) == 0 ? (Object) whole : number;
    }
    return value;
  }

  /** The key attributes, the partition key first. */
  public Map<String, Object> keys() {
    return keys;
  }

  public Map<String, Object> values() {
    return values;
  }

  public boolean isDeletion() {
    return deletion;
  }

  public List<Object> identity() {
    return identity;
  }

  /** Roughly the memory that the item holds. */
  public long approximateBytes() {
    return bytesOf(keys) + bytesOf(values);
  }

  private static long bytesOf(@Nullable Object value) {
    long bytes = OBJECT_BYTES;
    if (value instanceof String) {
      bytes += ((String) value).length();
    } else if (value instanceof byte[]) {
      bytes += ((byte[]) value).length;
    } else if (value instanceof Map) {
      for (Map.Entry<?, ?> member : ((Map<?, ?>) value).entrySet()) {
        bytes += bytesOf(member.getKey()) + bytesOf(member.getValue());
      }
    } else if (value instanceof List) {
      for (Object element : (List<?>) value) {
        bytes += bytesOf(element);
      }
    }
    return bytes;
  }

  /** A key's value as text: a number in plain digits, bytes in Base64. */
  public static String textOf(Object value) {
    if (value instanceof byte[]) {
      return Base64.getEncoder().encodeToString((byte[]) value);
    }
    return value instanceof BigDecimal ? ((BigDecimal) value).toPlainString() : value.toString();
  }

  /** The key alone, cut short and on one line, so that it is safe in a log. */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(", ", "{", "}");
    keys.forEach(
        (name, value) -> {
          String whole = textOf(value);
          String shown =
              whole.length() > MAX_LOGGED_KEY_LENGTH
                  ? whole.substring(0, MAX_LOGGED_KEY_LENGTH) + "..."
                  : whole;
          text.add(name + "=" + shown.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", "?"));
        });
    return text.toString();
  }
}
