package dev.weir.runtime.function;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.weir.sql.ScriptText;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.flink.table.functions.ScalarFunction;
import org.jspecify.annotations.Nullable;

/**
 * {@code json_with(object, name, json, ...)}: the JSON object with those members set, or NULL if it
 * is no object. NULL removes a member, and a text that is not JSON goes in as a string.
 */
public final class JsonWith extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  public @Nullable String eval(@Nullable String object, @Nullable String... changes) {
    if (changes.length % 2 != 0) {
      throw new IllegalArgumentException("json_with needs a value after each name.");
    }
    Map<String, String> members =
        Optional.ofNullable(object).flatMap(JsonParts::members).orElse(null);
    if (members == null) {
      return null;
    }
    for (int at = 0; at < changes.length; at += 2) {
      String name = String.valueOf(changes[at]);
      String value = changes[at + 1];
      if (value == null) {
        members.remove(name);
      } else {
        String json = ScriptText.withoutByteOrderMark(value);
        members.put(name, JsonParts.isOneValue(json) ? json : quoted(value));
      }
    }
    return members.entrySet().stream()
        .map(member -> quoted(member.getKey()) + ":" + member.getValue())
        .collect(Collectors.joining(",", "{", "}"));
  }

  private static String quoted(String text) {
    return new TextNode(text).toString();
  }
}
