package dev.weir.runtime.iceberg;

import dev.weir.sql.Spelling;
import dev.weir.sql.SqlException;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Reads Weir's options of an Iceberg table. Each fault is a {@link SqlException}. */
public final class OptionValues {
  private OptionValues() {}

  /** Refuses an option that is not known, if its name in lower case has the prefix. */
  public static void requireKnown(Map<String, String> options, String prefix, Set<String> keys) {
    Set<String> known = new TreeSet<>(keys);
    for (String key : new TreeSet<>(options.keySet())) {
      if (key.toLowerCase(Locale.ROOT).startsWith(prefix) && !known.contains(key)) {
        String suggestion = Spelling.suggestion(key, known);
        throw new SqlException(
            "There is no table option '"
                + key
                + "'."
                + (suggestion.isEmpty()
                    ? " There are " + String.join(", ", known) + "."
                    : suggestion));
      }
    }
  }

  /** False unless it is set. */
  public static boolean flag(Map<String, String> options, String key) {
    String value = options.getOrDefault(key, "false");
    if (!value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
      throw refusal(key, value, "'true' or 'false'");
    }
    return Boolean.parseBoolean(value);
  }

  public static SqlException refusal(String key, String value, String expected) {
    return new SqlException(
        "The table option '" + key + "' cannot be '" + value + "'. It must be " + expected + ".");
  }
}
