package dev.weir.runtime.function;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.weir.sql.ScriptText;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.table.annotation.DataTypeHint;
import org.apache.flink.table.annotation.FunctionHint;
import org.apache.flink.table.functions.TableFunction;
import org.apache.flink.types.Row;
import org.jspecify.annotations.Nullable;

/**
 * {@code json_fields(text or bytes)}: always one row, with a JSON object's members as text or with
 * what is wrong. It is a table function because the optimiser would repeat a scalar one for each
 * member that is read.
 */
@FunctionHint(
    output = @DataTypeHint("ROW<fields MAP<STRING, STRING>, problem STRING, byte_count INT>"))
public final class JsonFields extends TableFunction<Row> {
  private static final long serialVersionUID = 1L;
  private static final JsonFactory JSON = new JsonFactory();

  public void eval(byte @Nullable [] bytes) {
    collect(read(bytes == null ? new byte[0] : bytes));
  }

  public void eval(@Nullable String text) {
    eval(text == null ? null : text.getBytes(UTF_8));
  }

  static Row read(byte[] bytes) {
    try {
      String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      return read(ScriptText.withoutByteOrderMark(text), bytes.length);
    } catch (CharacterCodingException e) {
      return Row.of(null, "is not UTF-8 text", bytes.length);
    } catch (JsonProcessingException e) {
      String place =
          e.getLocation() == null ? "" : " at character " + e.getLocation().getCharOffset();
      return Row.of(null, "is not valid JSON" + place, bytes.length);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Row read(String text, int size) throws IOException {
    try (JsonParser parser = JSON.createParser(text)) {
      JsonToken first = parser.nextToken();
      if (first != JsonToken.START_OBJECT) {
        return Row.of(null, first == null ? "is empty" : "is not a JSON object", size);
      }
      Map<String, @Nullable String> fields = new HashMap<>();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        fields.put(parser.currentName(), value(parser, text));
      }
      return parser.nextToken() == null
          ? Row.of(fields, null, size)
          : Row.of(null, "holds more than one JSON value", size);
    }
  }

  /** A string without its quotes; anything else as it was written, so no number is rounded. */
  private static @Nullable String value(JsonParser parser, String text) throws IOException {
    JsonToken token = parser.nextToken();
    if (!token.isStructStart()) {
      return token == JsonToken.VALUE_NULL ? null : parser.getText();
    }
    return JsonParts.written(parser, text);
  }
}
