package dev.weir.template;

import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A {@code ${name}} in a template, and where it stands. */
final class Placeholder {
  /**
   * Finds {@code ${name}} in plain text. Group 1 is null for the escape, a doubled dollar. A secret
   * reference is left for the job.
   */
  static final Pattern IN_TEXT = Pattern.compile("\\$\\$\\{|\\$\\{(?!secret:)([^}]*+)}");

  private static final Pattern NAME = Pattern.compile("[A-Za-z_][A-Za-z0-9_.-]*");

  /** Where a placeholder stands decides how its value is written. */
  enum Place {
    LITERAL,
    QUOTED_NAME,
    BARE,
    /** Bare, and touching a word or another placeholder, as in {@code raw_${suffix}}. */
    PART_OF_WORD
  }

  private final String name;
  private final Place place;
  private final Position position;

  Placeholder(String name, Place place, Position position) {
    if (!isName(name)) {
      throw new SqlException(
          position,
          name.startsWith("secret:")
              ? "a secret reference must stand inside the quotes of an option's value."
              : "${" + name + "} is not a parameter's name. Inside quotes, $${ writes ${.");
    }
    this.name = name;
    this.place = place;
    this.position = position;
  }

  static boolean isName(String name) {
    return NAME.matcher(name).matches();
  }

  /** Replaces each placeholder in plain text, in one pass: a value is never read again. */
  static String replaceIn(String text, UnaryOperator<String> valueOf) {
    return IN_TEXT
        .matcher(text)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    found.group(1) == null ? "${" : valueOf.apply(found.group(1))));
  }

  String name() {
    return name;
  }

  Place place() {
    return place;
  }

  Position position() {
    return position;
  }
}
