package dev.weir.runtime.dynamodb.source;

import java.util.Locale;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.types.DataType;

/** The metadata columns that the source offers. */
enum ReadableMetadata {
  ITEM(DataTypes.STRING().notNull()),
  TABLE(DataTypes.STRING().notNull()),
  LABEL(DataTypes.STRING().notNull()),
  EVENT(DataTypes.STRING().notNull()),
  CHANGE_TIME(DataTypes.TIMESTAMP_LTZ(3));

  final DataType type;

  ReadableMetadata(DataType type) {
    this.type = type;
  }

  static ReadableMetadata withKey(String key) {
    return valueOf(key.toUpperCase(Locale.ROOT).replace('-', '_'));
  }

  String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
