package dev.weir.planner.check;

import dev.weir.planner.protocol.Finding;
import dev.weir.runtime.script.Script;
import dev.weir.sql.SecretReferences;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds passwords that are written out in a script's options, and keeps them out of answers. */
public final class LiteralSecrets {
  private static final Pattern KEY =
      Pattern.compile(
          "(?i).*(password|secret|secret-access-key|secretkey|secret\\.key|token|credential|user-info|keystore\\.key)");
  private static final Pattern INSIDE =
      Pattern.compile("(?i)(password|secret)\\s*=|://[^/@\\s:]+:[^/@\\s]+@");

  /** For text that may not lex, so that an error about it is discreet too. */
  private static final Pattern OPTION =
      Pattern.compile("'([\\w.-]++)'\\s*+=?\\s*+'((?:[^']++|'')*+)'");

  private static final String HIDDEN = "******";
  private static final int SHORTEST_IN_PROSE = 4;

  private LiteralSecrets() {}

  static List<Finding> warnings(Script script) {
    return script.statements().stream()
        .flatMap(statement -> statement.options().entrySet().stream())
        .filter(option -> isSecret(option.getKey().value(), option.getValue().value()))
        .map(
            option ->
                Finding.warning(
                    "literal_secret",
                    option.getValue().position(),
                    option.getKey()
                        + " has a secret written as a literal. It is stored in clear with the revision and in S3. Write ${secret:ID} in its place, and the job reads it from Secrets Manager."))
        .toList();
  }

  /** The script with stars for its secrets. */
  public static String masked(String script) {
    return OPTION
        .matcher(script)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    isSecret(found.group(1), found.group(2))
                        ? script.substring(found.start(), found.start(2)) + HIDDEN + "'"
                        : found.group()));
  }

  /** Takes the script's secrets out of a message. */
  static UnaryOperator<String> hiding(String script) {
    return message ->
        OPTION
            .matcher(script)
            .results()
            .filter(found -> isSecret(found.group(1), found.group(2)))
            .map(found -> found.group(2))
            .filter(secret -> secret.length() >= SHORTEST_IN_PROSE)
            .reduce(
                message,
                (text, secret) ->
                    text.replace(secret, HIDDEN).replace(secret.replace("\"", "\\\""), HIDDEN));
  }

  private static boolean isSecret(String key, String value) {
    return !value.isEmpty()
        && !SecretReferences.areIn(value)
        && (KEY.matcher(key).matches() || INSIDE.matcher(value).find());
  }
}
