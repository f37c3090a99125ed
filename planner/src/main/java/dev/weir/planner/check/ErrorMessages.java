package dev.weir.planner.check;

import static java.util.Objects.requireNonNullElse;

import dev.weir.planner.protocol.Finding;
import dev.weir.runtime.script.Causes;
import dev.weir.sql.Position;
import dev.weir.sql.Spelling;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Puts the common errors in words that say what to do. */
final class ErrorMessages {
  private static final Pattern UPDATES =
      Pattern.compile(
          "Table sink '(?:default_catalog\\.default_database\\.)?([^']*)' doesn't support consuming .*?changes which is produced by node (\\w+)");
  private static final Pattern FACTORY =
      Pattern.compile(
          "Could not find any (?:format )?factory for identifier '([^']*)' (?:that implements '[\\w.]*?(\\w+)' )?in the classpath\\.(?: Available factory identifiers are: ([^<]*))?");

  private static final Pattern STRAY =
      Pattern.compile("Lexical error\\. Encountered: \"\\\\u([0-9a-f]{4})\"");

  private ErrorMessages() {}

  static Finding of(@Nullable Position place, String reason) {
    Matcher updates = UPDATES.matcher(reason);
    if (updates.find()) {
      return Finding.error(
          "updates_into_append_sink",
          place,
          "%s takes only inserts, but its %s changes rows that it has already sent. For Kafka, use 'connector' = 'upsert-kafka' with a PRIMARY KEY, or a changelog format such as debezium-json. Or make the result final: aggregate over a window, or keep the first row by PROCTIME()."
              .formatted(updates.group(1), updates.group(2).replace("TableSourceScan", "source")));
    }
    Matcher factory = FACTORY.matcher(reason);
    if (factory.find()) {
      String type = requireNonNullElse(factory.group(2), "Format");
      String what =
          type.contains("Format")
              ? "format"
              : type.replaceAll("DynamicTable\\w*", "connector")
                  .replace("Factory", "")
                  .toLowerCase(Locale.ROOT);
      List<String> known = List.of(requireNonNullElse(factory.group(3), "").strip().split(" "));
      return Finding.error(
          "missing_" + what,
          place,
          "there is no %s '%s' in Weir's runtime JAR or on Managed Flink, and a job cannot load other code.%s"
                  .formatted(what, factory.group(1), Spelling.suggestion(factory.group(1), known))
              + (factory.group(3) == null ? "" : " There are: " + String.join(", ", known) + "."));
    }
    if (reason.contains("doesn't support ENFORCED mode")) {
      return Finding.error(
          "invalid_sql",
          place,
          "Flink does not check that a key is unique, and a table must say so. Write PRIMARY KEY NOT ENFORCED after the column, or PRIMARY KEY (columns) NOT ENFORCED.");
    }
    Matcher stray = STRAY.matcher(reason);
    if (stray.find()) {
      String name = Character.getName(Integer.parseInt(stray.group(1), 16));
      return Finding.error(
          "invalid_sql",
          place,
          "the character U+%s (%s) can stand only in a string, a comment or backticks. Type it again as plain ASCII."
              .formatted(stray.group(1).toUpperCase(Locale.ROOT), name));
    }
    return Finding.error(codeOf(reason), place, reason);
  }

  private static String codeOf(String reason) {
    if (reason.startsWith("The script has no INSERT")) {
      return "no_insert";
    }
    if (reason.endsWith(Causes.TOO_DEEP)) {
      return "too_deep";
    }
    if (reason.contains("there is no connector")) {
      return "missing_connector";
    }
    if (reason.contains("other code") || reason.contains("a job has one JAR")) {
      return "other_code";
    }
    return reason.contains("Unable to create a ") ? "bad_option" : "invalid_sql";
  }
}
