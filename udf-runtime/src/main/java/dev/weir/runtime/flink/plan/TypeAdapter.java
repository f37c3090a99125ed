package dev.weir.runtime.flink.plan;

import dev.weir.runtime.model.ColumnType;
import org.apache.flink.table.api.TableException;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;

/** Reads Flink's types. */
final class TypeAdapter {
  private TypeAdapter() {}

  static ColumnType of(LogicalType type) {
    ColumnType.Family family = familyOf(type);
    int precision = 0;
    if (family == ColumnType.Family.INTEGER) {
      precision = bytesOf(type);
    } else if (family == ColumnType.Family.DECIMAL) {
      precision = LogicalTypeChecks.getPrecision(type);
    } else if (family == ColumnType.Family.TEXT) {
      precision = LogicalTypeChecks.getLength(type);
    }
    return new ColumnType(
        family,
        textOf(type),
        textOf(type.copy(true)),
        precision,
        family == ColumnType.Family.DECIMAL ? LogicalTypeChecks.getScale(type) : 0,
        timeAttributeOf(type));
  }

  /** For what only the optimiser has, such as a part of a pattern. */
  static ColumnType internal(String name) {
    return new ColumnType(ColumnType.Family.OTHER, name, name, 0, 0, ColumnType.TimeAttribute.NONE);
  }

  private static ColumnType.Family familyOf(LogicalType type) {
    switch (type.getTypeRoot()) {
      case TINYINT:
      case SMALLINT:
      case INTEGER:
      case BIGINT:
        return ColumnType.Family.INTEGER;
      case DECIMAL:
        return ColumnType.Family.DECIMAL;
      case VARCHAR:
        return ColumnType.Family.TEXT;
      case FLOAT:
        return ColumnType.Family.FLOAT;
      case DOUBLE:
        return ColumnType.Family.DOUBLE;
      case TIMESTAMP_WITHOUT_TIME_ZONE:
        return ColumnType.Family.TIMESTAMP;
      case TIMESTAMP_WITH_LOCAL_TIME_ZONE:
        return ColumnType.Family.INSTANT;
      case ROW:
        return ColumnType.Family.ROW;
      case ARRAY:
      case MAP:
      case MULTISET:
        return ColumnType.Family.COLLECTION;
      default:
        return ColumnType.Family.OTHER;
    }
  }

  private static int bytesOf(LogicalType integer) {
    switch (integer.getTypeRoot()) {
      case TINYINT:
        return Byte.BYTES;
      case SMALLINT:
        return Short.BYTES;
      case INTEGER:
        return Integer.BYTES;
      default:
        return Long.BYTES;
    }
  }

  private static ColumnType.TimeAttribute timeAttributeOf(LogicalType type) {
    if (!LogicalTypeChecks.canBeTimeAttributeType(type)
        || !LogicalTypeChecks.isTimeAttribute(type)) {
      return ColumnType.TimeAttribute.NONE;
    }
    return LogicalTypeChecks.isRowtimeAttribute(type)
        ? ColumnType.TimeAttribute.EVENT_TIME
        : ColumnType.TimeAttribute.PROCESSING_TIME;
  }

  private static String textOf(LogicalType type) {
    try {
      return type.asSerializableString();
    } catch (TableException e) {
      return type.asSummaryString();
    }
  }
}
