package dev.weir.runtime.function;

import java.util.Optional;
import org.apache.flink.table.functions.ScalarFunction;
import org.jspecify.annotations.Nullable;

/** {@code json_elements(text)}: a JSON array's elements as JSON texts, or NULL if it is none. */
public final class JsonElements extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  public String @Nullable [] eval(@Nullable String text) {
    return Optional.ofNullable(text)
        .flatMap(JsonParts::elements)
        .map(elements -> elements.toArray(new String[0]))
        .orElse(null);
  }
}
