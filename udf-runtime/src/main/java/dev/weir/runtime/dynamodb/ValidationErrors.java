package dev.weir.runtime.dynamodb;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the message of a ValidationException, which DynamoDB sends for a bad item and also for a
 * table that can take none. Only the start of a message counts, as the rest can quote the item.
 */
final class ValidationErrors {
  private static final Pattern PREAMBLE =
      Pattern.compile(
          "^(1 validation error detected: )?(One or more parameter values (were invalid:|are not valid\\.) )?");
  private static final Pattern INDEX_KEY =
      Pattern.compile("Type mismatch for Index Key (.+?) Expected: ");

  private static final List<String> ABOUT_ONE_ITEM =
      List.of(
          "Item size has exceeded the maximum allowed size",
          "Size of hashkey has exceeded the maximum size limit",
          "Aggregated size of all range keys has exceeded the size limit",
          "Size limit exceeded for Index Key",
          "Type mismatch for Index Key",
          "The AttributeValue for a key attribute cannot contain an empty",
          "A value specified for a secondary index key is not supported",
          "An AttributeValue may not contain an empty",
          "Empty attribute name",
          "An string set  may not be empty",
          "An number set  may not be empty",
          "Binary sets should not be empty",
          "Input collection",
          "Null attribute value types must have the value of true",
          "Supplied AttributeValue is empty",
          "Supplied AttributeValue has more than one datatypes set",
          "The parameter cannot be converted to a numeric value",
          "A value provided cannot be converted into a number",
          "Number overflow",
          "Number underflow",
          "Attempting to store more than 38 significant digits",
          "Nesting Levels have exceeded supported limits");

  private static final List<String> OTHER_KEYS =
      List.of(
          "The provided key element does not match the schema",
          "Missing the key",
          "Type mismatch for key");

  private ValidationErrors() {}

  /** What is wrong with the item, without its values. Empty unless the message is a known one. */
  static Optional<String> causeOf(String message) {
    String core = coreOf(message);
    return ABOUT_ONE_ITEM.stream()
        .filter(core::startsWith)
        .findFirst()
        .map(known -> known.equals("Input collection") ? "a set has duplicates" : redact(core));
  }

  /** The attribute whose type does not fit an index, if that is what the message says. */
  static Optional<String> misfitIndexKey(String message) {
    Matcher key = INDEX_KEY.matcher(coreOf(message));
    return key.lookingAt() ? Optional.of(key.group(1)) : Optional.empty();
  }

  static boolean isAboutOtherKeys(String message) {
    return OTHER_KEYS.stream().anyMatch(coreOf(message)::startsWith);
  }

  static boolean isAboutKms(String message) {
    return message.startsWith("KMS ");
  }

  /** What follows a colon, a bracket or a quotation mark can be the item's. */
  static String redact(String message) {
    return isAboutKms(message) ? message : coreOf(message).replaceFirst("(?s) ?[:\\[{'\"].*", "");
  }

  private static String coreOf(String message) {
    return PREAMBLE.matcher(message).replaceFirst("");
  }
}
