package dev.weir.runtime.call;

import dev.weir.runtime.operator.Write;
import dev.weir.sql.SqlException;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.flink.table.data.ArrayData;
import org.apache.flink.table.data.DecimalData;
import org.apache.flink.table.data.MapData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.TimestampData;
import org.apache.flink.table.types.logical.IntType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;
import org.jspecify.annotations.Nullable;

/** Turns Flink's internal form of a SQL type into the plain value that an operator takes. */
public final class ValueReader {
  private final Class<?> valueClass;
  private final UnaryOperator<Object> convert;

  private ValueReader(Class<?> valueClass, UnaryOperator<Object> convert) {
    this.valueClass = valueClass;
    this.convert = convert;
  }

  public Class<?> valueClass() {
    return valueClass;
  }

  public @Nullable Object readNullable(@Nullable Object internal) {
    return internal == null ? null : convert.apply(internal);
  }

  public static ValueReader of(LogicalType type) {
    switch (type.getTypeRoot()) {
      case CHAR:
      case VARCHAR:
      case NULL:
        return new ValueReader(String.class, Object::toString);
      case BOOLEAN:
        return new ValueReader(Boolean.class, value -> value);
      case BINARY:
      case VARBINARY:
        return new ValueReader(byte[].class, value -> ((byte[]) value).clone());
      case TINYINT:
      case SMALLINT:
      case INTEGER:
      case BIGINT:
      case INTERVAL_YEAR_MONTH:
      case INTERVAL_DAY_TIME:
        return new ValueReader(Long.class, value -> ((Number) value).longValue());
      case DECIMAL:
        return new ValueReader(BigDecimal.class, value -> ((DecimalData) value).toBigDecimal());
      case FLOAT:
        // Through text, or 0.1 would be stored as 0.10000000149011612.
        return new ValueReader(Double.class, value -> Double.valueOf(value.toString()));
      case DOUBLE:
        return new ValueReader(Double.class, value -> value);
      case DATE:
        return new ValueReader(
            String.class, value -> LocalDate.ofEpochDay((Integer) value).toString());
      case TIME_WITHOUT_TIME_ZONE:
        DateTimeFormatter time = format("HH:mm:ss", 3, "");
        return new ValueReader(
            String.class,
            value -> time.format(LocalTime.ofNanoOfDay((Integer) value * 1_000_000L)));
      case TIMESTAMP_WITHOUT_TIME_ZONE:
        return timestamp(type, "");
      case TIMESTAMP_WITH_LOCAL_TIME_ZONE:
        return timestamp(type, "Z");
      case ARRAY:
        return new ValueReader(List.class, elements(type.getChildren().get(0))::apply);
      case MAP:
        return map(type.getChildren().get(0), type.getChildren().get(1));
      case MULTISET:
        return map(type.getChildren().get(0), new IntType());
      case ROW:
        return row((RowType) type);
      default:
        throw new SqlException("DynamoDB cannot store the type " + type + ". Cast it to another.");
    }
  }

  // A fixed number of digits, so that the texts sort as the times do.
  private static DateTimeFormatter format(String pattern, int digits, String suffix) {
    String fraction = digits == 0 ? "" : "." + "S".repeat(digits);
    return new DateTimeFormatterBuilder()
        .appendPattern(pattern + fraction)
        .appendLiteral(suffix)
        .toFormatter(Locale.ROOT);
  }

  private static ValueReader timestamp(LogicalType type, String suffix) {
    DateTimeFormatter format =
        format("uuuu-MM-dd'T'HH:mm:ss", LogicalTypeChecks.getPrecision(type), suffix);
    return new ValueReader(
        String.class, value -> format.format(((TimestampData) value).toLocalDateTime()));
  }

  private static Function<Object, List<@Nullable Object>> elements(LogicalType type) {
    ArrayData.ElementGetter getter = ArrayData.createElementGetter(type.copy(true));
    ValueReader reader = of(type);
    return value -> {
      ArrayData array = (ArrayData) value;
      List<@Nullable Object> list = new ArrayList<>(array.size());
      for (int i = 0; i < array.size(); i++) {
        list.add(reader.readNullable(getter.getElementOrNull(array, i)));
      }
      return list;
    };
  }

  private static ValueReader map(LogicalType keyType, LogicalType valueType) {
    Class<?> keyClass = of(keyType).valueClass;
    if (keyClass == List.class || keyClass == Map.class) {
      throw new SqlException(
          "DynamoDB cannot store a map whose keys have the type " + keyType + ".");
    }
    Function<Object, List<@Nullable Object>> readKeys = elements(keyType);
    Function<Object, List<@Nullable Object>> readValues = elements(valueType);
    return new ValueReader(
        Map.class,
        value -> {
          List<@Nullable Object> keys = readKeys.apply(((MapData) value).keyArray());
          List<@Nullable Object> values = readValues.apply(((MapData) value).valueArray());
          Map<String, @Nullable Object> map = new LinkedHashMap<>();
          for (int i = 0; i < keys.size(); i++) {
            Object key = keys.get(i);
            map.put(key == null ? "" : Write.textOf(key), values.get(i));
          }
          return map;
        });
  }

  private static ValueReader row(RowType type) {
    List<String> names = type.getFieldNames();
    List<RowData.FieldGetter> getters = new ArrayList<>();
    List<ValueReader> readers = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      getters.add(RowData.createFieldGetter(type.getTypeAt(i).copy(true), i));
      readers.add(of(type.getTypeAt(i)));
    }
    return new ValueReader(
        Map.class,
        value -> {
          Map<String, @Nullable Object> map = new LinkedHashMap<>();
          for (int i = 0; i < names.size(); i++) {
            map.put(
                names.get(i),
                readers.get(i).readNullable(getters.get(i).getFieldOrNull((RowData) value)));
          }
          return map;
        });
  }
}
