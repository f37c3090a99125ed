package dev.weir.runtime.dynamodb.source;

import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.weir.runtime.dynamodb.Attributes;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.flink.table.api.ValidationException;
import org.apache.flink.table.data.DecimalData;
import org.apache.flink.table.data.GenericArrayData;
import org.apache.flink.table.data.GenericMapData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.data.TimestampData;
import org.apache.flink.table.types.logical.DecimalType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.LogicalTypeFamily;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;
import org.jspecify.annotations.Nullable;

/**
 * Reads an attribute in DynamoDB JSON as Flink's internal form of a SQL type. It reads all that the
 * sink writes, and refuses to round a number or to guess.
 */
final class ValueDecoder {
  /** The value is not of the type. The message does not quote it. */
  static final class Misfit extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Misfit(String message) {
      super(message);
    }
  }

  private final LogicalType type;
  private final Function<JsonNode, Object> convert;

  private ValueDecoder(LogicalType type) {
    this.type = type;
    convert = converterOf(type);
  }

  static ValueDecoder of(LogicalType type) {
    return new ValueDecoder(type);
  }

  /** A missing node and DynamoDB's NULL are both SQL's NULL. */
  @Nullable Object decode(JsonNode value) {
    if (value.isMissingNode() || value.has("NULL")) {
      if (!type.isNullable()) {
        throw new Misfit("it is missing, and the type is " + type);
      }
      return null;
    }
    try {
      return convert.apply(value);
    } catch (ArithmeticException | DateTimeException | IllegalArgumentException e) {
      throw new Misfit("this " + Attributes.typeOf(value) + " is no " + type.copy(true));
    }
  }

  private static Function<JsonNode, Object> converterOf(LogicalType type) {
    switch (type.getTypeRoot()) {
      case CHAR:
      case VARCHAR:
        return ValueDecoder::text;
      case BOOLEAN:
        return value -> content(value, "BOOL").asBoolean();
      case BINARY:
      case VARBINARY:
        return value -> Base64.getDecoder().decode(content(value, "B").asText());
      case TINYINT:
        return value -> number(value).byteValueExact();
      case SMALLINT:
        return value -> number(value).shortValueExact();
      case INTEGER:
      case INTERVAL_YEAR_MONTH:
        return value -> number(value).intValueExact();
      case BIGINT:
      case INTERVAL_DAY_TIME:
        return value -> number(value).longValueExact();
      case DECIMAL:
        return value -> decimal(number(value), (DecimalType) type);
      case FLOAT:
        return value -> single(number(value));
      case DOUBLE:
        return value -> number(value).doubleValue();
      case DATE:
        return value -> Math.toIntExact(LocalDate.parse(string(value)).toEpochDay());
      case TIME_WITHOUT_TIME_ZONE:
        return value -> LocalTime.parse(string(value)).get(ChronoField.MILLI_OF_DAY);
      case TIMESTAMP_WITHOUT_TIME_ZONE:
        return value -> timestamp(LocalDateTime.parse(string(value)), type);
      case TIMESTAMP_WITH_LOCAL_TIME_ZONE:
        return value ->
            timestamp(
                OffsetDateTime.parse(string(value))
                    .withOffsetSameInstant(ZoneOffset.UTC)
                    .toLocalDateTime(),
                type);
      case ARRAY:
        return array(of(type.getChildren().get(0)));
      case MAP:
        if (type.getChildren().get(0).is(LogicalTypeFamily.CHARACTER_STRING)) {
          return map(of(type.getChildren().get(1)));
        }
        throw unreadable(type);
      case ROW:
        return row((RowType) type);
      default:
        throw unreadable(type);
    }
  }

  private static ValidationException unreadable(LogicalType type) {
    return new ValidationException(
        "A DynamoDB attribute cannot be read as " + type + ". A STRING takes any value.");
  }

  private static JsonNode content(JsonNode value, String tag) {
    // Jackson throws an IllegalArgumentException.
    return value.required(tag);
  }

  private static String string(JsonNode value) {
    return content(value, "S").asText();
  }

  private static BigDecimal number(JsonNode value) {
    return new BigDecimal(content(value, "N").asText());
  }

  /** A scalar as DynamoDB spells it, and anything else as DynamoDB JSON. */
  private static StringData text(JsonNode value) {
    JsonNode content = value.elements().next();
    return StringData.fromString(content.isValueNode() ? content.asText() : value.toString());
  }

  private static DecimalData decimal(BigDecimal number, DecimalType type) {
    DecimalData decimal =
        DecimalData.fromBigDecimal(
            number.setScale(type.getScale(), RoundingMode.UNNECESSARY),
            type.getPrecision(),
            type.getScale());
    if (decimal == null) {
      throw new ArithmeticException();
    }
    return decimal;
  }

  private static float single(BigDecimal number) {
    float single = number.floatValue();
    if (Float.isInfinite(single)) {
      throw new ArithmeticException();
    }
    return single;
  }

  /** Digits beyond the column's precision are cut, as a CAST cuts them. */
  private static TimestampData timestamp(LocalDateTime time, LogicalType type) {
    int unit = (int) Math.pow(10, 9 - LogicalTypeChecks.getPrecision(type));
    return TimestampData.fromLocalDateTime(time.withNano(time.getNano() / unit * unit));
  }

  /** From a list or a set. */
  private static Function<JsonNode, Object> array(ValueDecoder element) {
    return value -> {
      String tag = Attributes.typeOf(value);
      boolean set = tag.length() == 2;
      JsonNode members = content(value, set ? tag : "L");
      @Nullable Object[] elements = new Object[members.size()];
      for (int i = 0; i < elements.length; i++) {
        elements[i] =
            element.decode(
                set
                    ? JsonNodeFactory.instance.objectNode().set(tag.substring(0, 1), members.get(i))
                    : members.get(i));
      }
      return new GenericArrayData(elements);
    };
  }

  private static Function<JsonNode, Object> map(ValueDecoder member) {
    return value -> {
      Map<StringData, @Nullable Object> map = new LinkedHashMap<>();
      for (Map.Entry<String, JsonNode> entry : content(value, "M").properties()) {
        map.put(StringData.fromString(entry.getKey()), member.decode(entry.getValue()));
      }
      return new GenericMapData(map);
    };
  }

  private static Function<JsonNode, Object> row(RowType type) {
    List<String> names = type.getFieldNames();
    List<ValueDecoder> fields = type.getChildren().stream().map(ValueDecoder::of).collect(toList());
    return value -> {
      JsonNode members = content(value, "M");
      GenericRowData row = new GenericRowData(names.size());
      for (int i = 0; i < names.size(); i++) {
        row.setField(i, fields.get(i).decode(members.path(names.get(i))));
      }
      return row;
    };
  }
}
