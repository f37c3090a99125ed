package dev.weir.planner.preview;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.weir.planner.protocol.Wire;
import dev.weir.sql.Spelling;
import dev.weir.sql.SqlException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.flink.table.data.ArrayData;
import org.apache.flink.table.data.DecimalData;
import org.apache.flink.table.data.GenericArrayData;
import org.apache.flink.table.data.GenericMapData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.MapData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.data.TimestampData;
import org.apache.flink.table.types.logical.DecimalType;
import org.apache.flink.table.types.logical.IntType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.LogicalTypeRoot;
import org.apache.flink.table.types.logical.RowType;
import org.jspecify.annotations.Nullable;

/**
 * Converts between JSON's values and Flink's. A value that does not fit is a {@link SqlException}.
 */
final class JsonConverter {
  private static final String BASE64 = "base64:";
  private static final long NANOS_A_MILLI = 1_000_000;

  private JsonConverter() {}

  /** The path names the value in a fault. A column that the object leaves out is NULL. */
  static GenericRowData toRow(Map<?, ?> object, RowType type, String path) {
    for (Object name : object.keySet()) {
      if (!type.getFieldNames().contains(name.toString())) {
        String hint = Spelling.suggestion(name.toString(), type.getFieldNames());
        throw new SqlException(
            path
                + " has no column "
                + name
                + "."
                + (hint.isEmpty()
                    ? " It has " + String.join(", ", type.getFieldNames()) + "."
                    : hint));
      }
    }
    return GenericRowData.of(
        type.getFields().stream()
            .map(
                field ->
                    toFlink(
                        object.get(field.getName()),
                        field.getType(),
                        path + ", " + field.getName()))
            .toArray());
  }

  static @Nullable Object toFlink(@Nullable Object value, LogicalType type, String path) {
    if (value == null) {
      if (!type.isNullable()) {
        throw new SqlException(path + " is NOT NULL, but has no value.");
      }
      return null;
    }
    try {
      return switch (type.getTypeRoot()) {
        case ROW -> toRow((Map<?, ?>) value, (RowType) type, path);
        case ARRAY ->
            new GenericArrayData(
                ((List<?>) value)
                    .stream()
                        .map(element -> toFlink(element, type.getChildren().get(0), path))
                        .toArray());
        case MAP, MULTISET -> {
          Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
          ((Map<?, ?>) value)
              .forEach(
                  (key, entry) ->
                      entries.put(
                          toFlink(key, type.getChildren().get(0), path),
                          toFlink(entry, valueType(type), path)));
          yield new GenericMapData(entries);
        }
        default ->
            toScalar(
                value instanceof Map || value instanceof List
                    ? Wire.JSON.writeValueAsString(value)
                    : textOf(value),
                type);
      };
    } catch (ClassCastException
        | IllegalArgumentException
        | ArithmeticException
        | DateTimeException
        | JsonProcessingException e) {
      String shown = String.valueOf(value);
      throw new SqlException(
          path
              + " is "
              + type.asSummaryString()
              + ", which "
              + (shown.length() > 60 ? shown.substring(0, 60) + "..." : shown)
              + " is not."
              + example(type));
    }
  }

  private static Object toScalar(String text, LogicalType type) {
    return switch (type.getTypeRoot()) {
      case CHAR, VARCHAR -> StringData.fromString(text);
      case BINARY, VARBINARY ->
          text.startsWith(BASE64)
              ? Base64.getDecoder().decode(text.substring(BASE64.length()))
              : text.getBytes(UTF_8);
      case BOOLEAN ->
          Optional.ofNullable(Map.of("true", true, "false", false).get(text))
              .orElseThrow(IllegalArgumentException::new);
      case TINYINT -> Byte.valueOf(text);
      case SMALLINT -> Short.valueOf(text);
      case INTEGER -> Integer.valueOf(text);
      case BIGINT -> Long.valueOf(text);
      case FLOAT -> Float.valueOf(text);
      case DOUBLE -> Double.valueOf(text);
      case DECIMAL -> {
        DecimalType decimal = (DecimalType) type;
        BigDecimal number = new BigDecimal(text);
        if (Math.abs(number.scale()) > DecimalType.MAX_PRECISION) {
          throw new ArithmeticException();
        }
        yield Optional.ofNullable(
                DecimalData.fromBigDecimal(
                    number.setScale(decimal.getScale()),
                    decimal.getPrecision(),
                    decimal.getScale()))
            .orElseThrow(ArithmeticException::new);
      }
      case DATE -> Math.toIntExact(LocalDate.parse(text).toEpochDay());
      case TIME_WITHOUT_TIME_ZONE -> (int) (LocalTime.parse(text).toNanoOfDay() / NANOS_A_MILLI);
      case TIMESTAMP_WITHOUT_TIME_ZONE ->
          TimestampData.fromLocalDateTime(LocalDateTime.parse(text.replaceFirst(" ", "T")));
      case TIMESTAMP_WITH_LOCAL_TIME_ZONE ->
          text.matches("-?[0-9]+")
              ? TimestampData.fromEpochMillis(Long.parseLong(text))
              : TimestampData.fromInstant(
                  OffsetDateTime.parse(text.replaceFirst(" ", "T")).toInstant());
      default -> throw new IllegalArgumentException();
    };
  }

  static Map<String, @Nullable Object> fromRow(RowData row, RowType type) {
    Map<String, @Nullable Object> object = new LinkedHashMap<>();
    for (int i = 0; i < type.getFieldCount(); i++) {
      LogicalType field = type.getTypeAt(i);
      object.put(
          type.getFields().get(i).getName(),
          fromFlink(RowData.createFieldGetter(field.copy(true), i).getFieldOrNull(row), field));
    }
    return object;
  }

  static @Nullable Object fromFlink(@Nullable Object value, LogicalType type) {
    if (value == null) {
      return null;
    }
    return switch (type.getTypeRoot()) {
      case ROW -> fromRow((RowData) value, (RowType) type);
      case ARRAY -> elements((ArrayData) value, type.getChildren().get(0));
      case MAP, MULTISET -> {
        Iterator<@Nullable Object> values =
            elements(((MapData) value).valueArray(), valueType(type)).iterator();
        Map<String, @Nullable Object> entries = new TreeMap<>();
        elements(((MapData) value).keyArray(), type.getChildren().get(0))
            .forEach(key -> entries.put(String.valueOf(key), values.next()));
        yield entries;
      }
      case BINARY, VARBINARY -> textOf(value);
      case DECIMAL -> ((DecimalData) value).toBigDecimal();
      case DATE -> LocalDate.ofEpochDay((Integer) value).toString();
      case TIME_WITHOUT_TIME_ZONE ->
          DateTimeFormatter.ISO_LOCAL_TIME.format(
              LocalTime.ofNanoOfDay((Integer) value * NANOS_A_MILLI));
      case TIMESTAMP_WITHOUT_TIME_ZONE ->
          DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(((TimestampData) value).toLocalDateTime());
      case TIMESTAMP_WITH_LOCAL_TIME_ZONE -> ((TimestampData) value).toInstant().toString();
      default -> value instanceof Number || value instanceof Boolean ? value : value.toString();
    };
  }

  /** Bytes read as their text if they are UTF-8, so that a JSON message stays legible. */
  static String textOf(Object value) {
    if (!(value instanceof byte[] bytes)) {
      return value instanceof BigDecimal number && Math.abs(number.scale()) < 100
          ? number.toPlainString()
          : value.toString();
    }
    String text = new String(bytes, UTF_8);
    return Arrays.equals(text.getBytes(UTF_8), bytes) && !text.startsWith(BASE64)
        ? text
        : BASE64 + Base64.getEncoder().encodeToString(bytes);
  }

  private static List<@Nullable Object> elements(ArrayData array, LogicalType type) {
    ArrayData.ElementGetter getter = ArrayData.createElementGetter(type.copy(true));
    List<@Nullable Object> elements = new ArrayList<>();
    for (int i = 0; i < array.size(); i++) {
      elements.add(fromFlink(getter.getElementOrNull(array, i), type));
    }
    return elements;
  }

  private static LogicalType valueType(LogicalType map) {
    return map.is(LogicalTypeRoot.MAP) ? map.getChildren().get(1) : new IntType();
  }

  private static String example(LogicalType type) {
    return switch (type.getTypeRoot()) {
      case DATE -> " Write it as 2026-03-01.";
      case TIMESTAMP_WITHOUT_TIME_ZONE -> " Write it as 2026-03-01 09:15:00.";
      case TIMESTAMP_WITH_LOCAL_TIME_ZONE ->
          " Write it as 2026-03-01T09:15:00Z, or in epoch milliseconds.";
      default -> "";
    };
  }
}
