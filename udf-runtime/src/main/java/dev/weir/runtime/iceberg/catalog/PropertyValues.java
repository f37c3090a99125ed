package dev.weir.runtime.iceberg.catalog;

import dev.weir.runtime.iceberg.OptionValues;
import dev.weir.runtime.iceberg.shape.OptionNames;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.iceberg.TableProperties;

/**
 * Checks the values of Iceberg's properties before a table stores them. Iceberg reads most only as
 * it writes a file, so a bad one would stay in the table and fail every writer.
 */
final class PropertyValues {
  private static final String DEFAULT = "_DEFAULT";
  private static final List<String> PARQUET_CODECS =
      List.of("zstd", "gzip", "snappy", "lz4", "lz4_raw", "brotli", "lzo", "uncompressed");

  /** A property has the type of its default. */
  private static final Map<String, Class<?>> TYPES = types();

  private PropertyValues() {}

  static void check(Map<String, String> options) {
    options.forEach(
        (key, value) -> {
          Class<?> type = TYPES.get(key);
          if (type == boolean.class) {
            OptionValues.flag(options, key);
          } else if ((type == int.class || type == long.class)
              && !value.matches("[-+]?[0-9]{1,19}")) {
            throw OptionValues.refusal(key, value, "a whole number, with no unit");
          } else if (key.equals(TableProperties.PARQUET_COMPRESSION)
              && !PARQUET_CODECS.contains(value.toLowerCase(Locale.ROOT))) {
            throw OptionValues.refusal(key, value, "one of " + String.join(", ", PARQUET_CODECS));
          }
        });
  }

  private static Map<String, Class<?>> types() {
    Map<String, Class<?>> defaults = new HashMap<>();
    for (Field field : TableProperties.class.getFields()) {
      defaults.put(field.getName(), field.getType());
    }
    Map<String, Class<?>> types = new HashMap<>();
    for (Field field : TableProperties.class.getFields()) {
      Class<?> type = defaults.get(field.getName() + DEFAULT);
      if (type != null) {
        types.put(OptionNames.valueOf(field).toString(), type);
      }
    }
    return types;
  }
}
