package dev.weir.template;

import static java.util.stream.Collectors.joining;

import dev.weir.sql.Quoting;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Writes a checked value so that it stays a value in its placeholder's place, or refuses it. */
final class ValueWriter {
  private static final Pattern WORD_PART = Pattern.compile("[\\p{L}\\p{N}_]+");
  private static final Pattern NAME_OR_NUMBER =
      Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_.]*|-?[0-9]+(\\.[0-9]+)?");

  private final List<Fault> faults;

  /** Refusals are added to the given list. */
  ValueWriter(List<Fault> faults) {
    this.faults = faults;
  }

  String write(Placeholder placeholder, ParameterType type, Object value) {
    if (type == ParameterType.OPTIONS) {
      return options((Map<?, ?>) value);
    }
    String text = value.toString();
    switch (placeholder.place()) {
      case LITERAL:
        return text.replace("'", "''");
      case QUOTED_NAME:
        return text.chars().anyMatch(Character::isISOControl)
            ? refuse(placeholder, "in a name, so it cannot hold a control character.")
            : text.replace("`", "``");
      case PART_OF_WORD:
        return WORD_PART.matcher(text).matches()
            ? text
            : refuse(placeholder, "in a word, so it can hold only letters, digits and _.");
      default:
        return bare(placeholder, type, text);
    }
  }

  private String bare(Placeholder placeholder, ParameterType type, String text) {
    if (type == ParameterType.IDENTIFIER) {
      return Quoting.name(text);
    }
    if (!NAME_OR_NUMBER.matcher(text).matches()) {
      return refuse(
          placeholder,
          "outside quotes, so it must be one name or number. For text, quote the placeholder.");
    }
    // After a minus in the template, a second one would start a comment.
    return text.startsWith("-") ? " " + text : text;
  }

  private static String options(Map<?, ?> options) {
    return options.entrySet().stream()
        .map(
            option ->
                Quoting.literal(option.getKey().toString())
                    + " = "
                    + Quoting.literal(option.getValue().toString()))
        .sorted()
        .collect(joining(", "));
  }

  private String refuse(Placeholder placeholder, String reason) {
    faults.add(new Fault(placeholder.name(), "stands at " + placeholder.position() + " " + reason));
    return "";
  }
}
