package dev.weir.runtime.script;

import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the place in the script that an error of Flink's is about. */
final class FlinkErrors {
  private static final Logger LOG = LoggerFactory.getLogger(FlinkErrors.class);
  private static final Pattern PLACE =
      Pattern.compile(
          "(?:From|[aA]t) line ([0-9]+), column ([0-9]+)(?: to line [0-9]+, column [0-9]+)?(?:: )?");
  private static final Pattern TABLE =
      Pattern.compile("Unable to create a (?:source for reading|sink for writing) table '([^']*)'");

  private FlinkErrors() {}

  /** Flink was given the statement's text alone, so it counts lines from there. */
  static SqlException in(Script script, Statement statement, RuntimeException error) {
    if (error instanceof SqlException && ((SqlException) error).position().isPresent()) {
      return (SqlException) error;
    }
    String reason = explain(error);
    Matcher place = PLACE.matcher(reason);
    Position position =
        place.find()
            ? statement.positionAt(
                Integer.parseInt(place.group(1)), Integer.parseInt(place.group(2)))
            : declaration(script, reason)
                .or(() -> setting(script, reason))
                .orElse(statement.position());
    return new SqlException(position, place.replaceAll("").replace(" .", "."));
  }

  // The exception is logged, not chained: its trace would push the summary out of the service's
  // error.
  static String explain(RuntimeException error) {
    LOG.info("Cannot plan the script", error);
    return Causes.summary(error);
  }

  /** Options are checked when a table is first used, but are mended where it is declared. */
  private static Optional<Position> declaration(Script script, String reason) {
    Matcher table = TABLE.matcher(reason);
    if (!table.find()) {
      return Optional.empty();
    }
    String cause = reason.split(" <- Unable to create", 2)[0];
    return script.statements().stream()
        .filter(
            statement ->
                statement
                    .created("TABLE")
                    .filter(name -> table.group(1).endsWith("." + name))
                    .isPresent())
        .reduce((first, later) -> later)
        .map(
            create ->
                create.options().entrySet().stream()
                    .filter(
                        option ->
                            names(cause, option.getKey().value())
                                || cause.contains("'" + option.getValue().value() + "'"))
                    .map(Map.Entry::getKey)
                    .max(Comparator.comparing(key -> key.value().length()))
                    .map(Token::position)
                    .orElse(create.position()));
  }

  private static Optional<Position> setting(Script script, String reason) {
    return script.options().keySet().stream()
        .filter(key -> reason.contains("for key '" + key + "'"))
        .findFirst()
        .map(script::positionOf);
  }

  private static boolean names(String cause, String key) {
    return !key.equals("connector")
        && Pattern.compile("(?<![\\w.-])" + Pattern.quote(key) + "(?![\\w-]|\\.\\w)")
            .matcher(cause)
            .find();
  }
}
