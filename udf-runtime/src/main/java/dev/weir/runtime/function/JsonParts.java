package dev.weir.runtime.function;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.weir.sql.ScriptText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;

/** Takes JSON apart into texts as they were written, so that no number is rounded. */
final class JsonParts {
  private static final JsonFactory JSON = new JsonFactory();

  private JsonParts() {}

  /** Nothing unless the text is one JSON array. */
  static Optional<List<String>> elements(String text) {
    return parts(text, JsonToken.START_ARRAY)
        .map(parts -> parts.stream().map(Map.Entry::getValue).collect(Collectors.toList()));
  }

  /** Nothing unless the text is one JSON object. Of two members with one name, the last stays. */
  static Optional<Map<String, String>> members(String text) {
    return parts(text, JsonToken.START_OBJECT)
        .map(
            parts ->
                parts.stream()
                    .collect(
                        Collectors.toMap(
                            Map.Entry::getKey,
                            Map.Entry::getValue,
                            (first, last) -> last,
                            LinkedHashMap::new)));
  }

  static boolean isOneValue(String text) {
    return elements("[" + text + "]").filter(values -> values.size() == 1).isPresent();
  }

  private static Optional<List<Map.Entry<String, String>>> parts(String given, JsonToken opening) {
    String text = ScriptText.withoutByteOrderMark(given);
    try (JsonParser parser = JSON.createParser(text)) {
      if (parser.nextToken() != opening) {
        return Optional.empty();
      }
      List<Map.Entry<String, String>> parts = new ArrayList<>();
      for (JsonToken token = parser.nextToken(); !token.isStructEnd(); token = parser.nextToken()) {
        if (token != JsonToken.FIELD_NAME) {
          parts.add(
              Map.entry(
                  Objects.requireNonNullElse(parser.currentName(), ""), written(parser, text)));
        }
      }
      return parser.nextToken() == null ? Optional.of(parts) : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** The value at which the parser stands. The parser moves to its end. */
  static String written(JsonParser parser, String text) throws IOException {
    int start = (int) parser.currentTokenLocation().getCharOffset();
    if (parser.currentToken().isScalarValue() && parser.currentToken() != JsonToken.VALUE_STRING) {
      return parser.getText();
    }
    parser.skipChildren().finishToken();
    return text.substring(start, (int) parser.currentLocation().getCharOffset());
  }
}
