package dev.weir.runtime.function;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Map;
import org.apache.flink.table.functions.ScalarFunction;
import org.apache.flink.types.Row;
import org.jspecify.annotations.Nullable;

/**
 * {@code json_field(text or bytes, name)}: one member of a JSON object as text, or NULL. Unlike
 * {@link JsonFields} it can stand in a computed column, and in a view that INSERTs are to share.
 */
public final class JsonField extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  /** The calls of one select list come to one instance, and mostly ask about one message. */
  private static final int REMEMBERED = 2;

  private transient @Nullable Deque<Map.Entry<byte[], Row>> recent;

  public @Nullable String eval(byte @Nullable [] message, @Nullable String name) {
    Map<String, String> fields = message == null ? null : read(message).getFieldAs(0);
    return fields == null ? null : fields.get(name);
  }

  public @Nullable String eval(@Nullable String message, @Nullable String name) {
    return message == null ? null : eval(message.getBytes(UTF_8), name);
  }

  private Row read(byte[] message) {
    if (recent == null) {
      recent = new ArrayDeque<>();
    }
    for (Map.Entry<byte[], Row> known : recent) {
      if (Arrays.equals(known.getKey(), message)) {
        return known.getValue();
      }
    }
    if (recent.size() == REMEMBERED) {
      recent.removeLast();
    }
    Row parsed = JsonFields.read(message);
    recent.addFirst(Map.entry(message.clone(), parsed));
    return parsed;
  }
}
