package dev.weir.runtime.migration;

import dev.weir.runtime.flink.Reflected;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import org.apache.flink.table.data.DecimalData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.runtime.typeutils.RowDataSerializer;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.LogicalTypeFamily;
import org.apache.flink.table.types.logical.LogicalTypeRoot;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;
import org.apache.flink.util.InstantiationUtil;
import org.jspecify.annotations.Nullable;

/** Makes a new stored row from an old one. */
final class RowConverter implements Serializable {
  private static final long serialVersionUID = 1L;

  private final List<FieldSource> sources;
  private final LogicalType[] types;

  /** A row with each value that no old row gives. */
  private final byte[] constants;

  RowConverter(
      List<FieldSource> sources,
      List<LogicalType> types,
      IntFunction<@Nullable Object> initialValue) {
    this.sources = sources;
    this.types = types.toArray(new LogicalType[0]);
    GenericRowData row = new GenericRowData(sources.size());
    for (int at = 0; at < sources.size(); at++) {
      FieldSource.Way way = sources.get(at).way;
      if (way == FieldSource.Way.INITIAL) {
        row.setField(at, initialValue.apply(at));
      } else if (way == FieldSource.Way.ZERO || way == FieldSource.Way.OR_ZERO) {
        row.setField(at, zeroOf(this.types[at]));
      }
    }
    try {
      constants = InstantiationUtil.serializeToByteArray(serializer(), row);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  RowDataSerializer serializer() {
    return new RowDataSerializer(types);
  }

  /** Whether two different old rows can become the same. */
  boolean dropsFields(RowDataSerializer old) {
    return sources.stream()
            .filter(source -> source.field >= 0)
            .map(source -> source.field)
            .distinct()
            .count()
        < old.getArity();
  }

  UnaryOperator<RowData> from(RowDataSerializer old) throws IOException {
    LogicalType[] oldTypes = new Reflected(old).field("types").as(LogicalType[].class);
    RowData given = InstantiationUtil.deserializeFromByteArray(serializer(), constants);
    List<Function<RowData, @Nullable Object>> fields = new ArrayList<>();
    for (int at = 0; at < types.length; at++) {
      fields.add(
          field(sources.get(at), oldTypes, types[at], getter(types, at).getFieldOrNull(given)));
    }
    return row -> {
      GenericRowData converted = new GenericRowData(row.getRowKind(), types.length);
      for (int at = 0; at < types.length; at++) {
        converted.setField(at, fields.get(at).apply(row));
      }
      return converted;
    };
  }

  private static Function<RowData, @Nullable Object> field(
      FieldSource source, LogicalType[] old, LogicalType type, @Nullable Object constant) {
    if (source.field < 0) {
      return row -> constant;
    }
    if (Math.max(source.field, source.count) >= old.length) {
      throw new IllegalStateException("the stored rows have only " + old.length + " fields");
    }
    RowData.FieldGetter getter = getter(old, source.field);
    UnaryOperator<Object> cast = cast(old[source.field], type);
    return row -> {
      Object value =
          source.count >= 0 && row.getLong(source.count) == 0 ? null : getter.getFieldOrNull(row);
      return value == null ? constant : cast.apply(value);
    };
  }

  /** An accumulator can hold NULL in a field whose type says otherwise. */
  private static RowData.FieldGetter getter(LogicalType[] row, int field) {
    return RowData.createFieldGetter(row[field].copy(true), field);
  }

  private static UnaryOperator<Object> cast(LogicalType from, LogicalType to) {
    if (from.is(LogicalTypeFamily.INTEGER_NUMERIC) && to.is(LogicalTypeFamily.INTEGER_NUMERIC)) {
      return value -> integerOf(((Number) value).longValue(), to);
    }
    if (from.is(LogicalTypeFamily.INTEGER_NUMERIC) && to.is(LogicalTypeRoot.DECIMAL)) {
      return value -> decimalOf(BigDecimal.valueOf(((Number) value).longValue()), to);
    }
    if (from.getTypeRoot() != to.getTypeRoot()) {
      throw new IllegalStateException("a stored " + from + " cannot become a " + to);
    }
    return to.is(LogicalTypeRoot.DECIMAL)
        ? value -> decimalOf(((DecimalData) value).toBigDecimal(), to)
        : UnaryOperator.identity();
  }

  private static Object zeroOf(LogicalType type) {
    switch (type.getTypeRoot()) {
      case DECIMAL:
        return decimalOf(BigDecimal.ZERO, type);
      case DOUBLE:
        return 0.0;
      case FLOAT:
        return 0.0f;
      default:
        return integerOf(0, type);
    }
  }

  /** A sum that is too large wraps round, as it would have in Flink. */
  private static Object integerOf(long value, LogicalType type) {
    switch (type.getTypeRoot()) {
      case TINYINT:
        return (byte) value;
      case SMALLINT:
        return (short) value;
      case INTEGER:
        return (int) value;
      case BIGINT:
        return value;
      default:
        throw new IllegalArgumentException(type + " is no number");
    }
  }

  private static Object decimalOf(BigDecimal value, LogicalType type) {
    DecimalData decimal =
        DecimalData.fromBigDecimal(
            value, LogicalTypeChecks.getPrecision(type), LogicalTypeChecks.getScale(type));
    if (decimal == null) {
      throw new IllegalStateException("a stored number has too many digits for " + type);
    }
    return decimal;
  }
}
