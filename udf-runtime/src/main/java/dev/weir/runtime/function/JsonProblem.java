package dev.weir.runtime.function;

import org.apache.flink.table.functions.ScalarFunction;
import org.jspecify.annotations.Nullable;

/**
 * {@code json_problem(bytes, most_bytes)}: why a message is not a JSON object of at most that size,
 * or NULL if it is one.
 */
public final class JsonProblem extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  public @Nullable String eval(byte @Nullable [] message, Integer mostBytes) {
    byte[] bytes = message == null ? new byte[0] : message;
    String problem =
        bytes.length > mostBytes
            ? "is larger than " + mostBytes + " bytes"
            : JsonFields.read(bytes).getFieldAs(1);
    return problem == null ? null : "the message " + problem;
  }
}
