package dev.weir.runtime.iceberg.shape;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.flink.configuration.ConfigOption;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.flink.FlinkReadOptions;
import org.apache.iceberg.flink.FlinkWriteOptions;

/** The names that Iceberg knows, taken from its own constants. */
public final class OptionNames {
  /** A table's properties. One that ends in a dot is the start of many. */
  public static final Set<String> PROPERTIES =
      constantsOf(TableProperties.class)
          .filter(name -> name.contains(".") || name.equals(TableProperties.FORMAT_VERSION))
          .collect(Collectors.toUnmodifiableSet());

  /** How one script reads or writes, such as 'branch'. In a table they would bind every script. */
  public static final Set<String> FLINK_OPTIONS =
      Stream.of(FlinkReadOptions.class, FlinkWriteOptions.class)
          .flatMap(OptionNames::constantsOf)
          .map(name -> name.replace("connector.iceberg.", ""))
          .collect(Collectors.toUnmodifiableSet());

  private OptionNames() {}

  /** Whether the option is in one of the families of Iceberg's table properties. */
  public static boolean isInIcebergsFamilies(String option) {
    return option.matches("(write|read|commit|history|gc)\\..*")
        || option.equals(TableProperties.FORMAT_VERSION);
  }

  private static Stream<String> constantsOf(Class<?> type) {
    return Stream.of(type.getFields())
        .filter(
            field ->
                Modifier.isStatic(field.getModifiers()) && !field.getName().endsWith("_DEFAULT"))
        .map(OptionNames::valueOf)
        .map(value -> value instanceof ConfigOption ? ((ConfigOption<?>) value).key() : value)
        .filter(String.class::isInstance)
        .map(String.class::cast);
  }

  public static Object valueOf(Field constant) {
    try {
      return constant.get(null);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }
}
