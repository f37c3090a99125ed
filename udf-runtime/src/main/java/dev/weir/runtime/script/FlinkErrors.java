package dev.weir.runtime.script;

import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.util.ExceptionUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the place in the script that an error of Flink's is about. */
final class FlinkErrors {
  private static final Logger LOG = LoggerFactory.getLogger(FlinkErrors.class);
  private static final Pattern PLACE =
      Pattern.compile(
          "(?:From|[aA]t) line ([0-9]{1,9}), column ([0-9]{1,9})(?![0-9])(?: to line [0-9]+, column [0-9]+)?(?:: )?");
  private static final Pattern TABLE =
      Pattern.compile("Unable to create a (?:source for reading|sink for writing) table '([^']*)'");

  private final Script script;
  private final UnaryOperator<String> redact;

  FlinkErrors(Script script, UnaryOperator<String> redact) {
    this.script = script;
    this.redact = redact;
  }

  /** The INSERTs are planned together, so the one at fault is found by planning each alone. */
  SqlException inJob(TableEnvironment tables, Throwable error) {
    Optional<SqlException> placed = placedIn(error);
    if (placed.isPresent()) {
      return placed.get();
    }
    String reason = explain(error);
    Statement alike = null;
    for (Statement insert : script.inserts()) {
      try {
        tables.explainSql(insert.text());
      } catch (Throwable e) {
        if (Causes.summary(e, redact).equals(reason)) {
          return in(insert, e);
        }
        // Some messages have the numbers of plan nodes, which differ each time.
        if (alike == null && Causes.haveOneOrigin(e, error)) {
          alike = insert;
        }
      }
    }
    return alike == null
        ? new SqlException("Cannot plan the job: " + reason)
        : new SqlException(alike.position(), reason);
  }

  /** The SETs are applied together, so the one at fault is found by applying each alone. */
  SqlException inSettings(Throwable error, Consumer<Map<String, String>> apply) {
    String reason = "Cannot apply SET: " + explain(error);
    for (Map.Entry<String, String> option : script.options().entrySet()) {
      try {
        apply.accept(Map.of(option.getKey(), option.getValue()));
      } catch (RuntimeException e) {
        if (Causes.haveOneOrigin(e, error)) {
          return new SqlException(script.positionOf(option.getKey()), reason);
        }
      }
    }
    return new SqlException(reason);
  }

  /** Flink was given the statement's text alone, so it counts lines from there. */
  SqlException in(Statement statement, Throwable error) {
    Optional<SqlException> placed = placedIn(error);
    if (placed.isPresent()) {
      return placed.get();
    }
    String reason = explain(error);
    Matcher place = PLACE.matcher(reason);
    Position position =
        place.find()
            ? statement.positionAt(
                Integer.parseInt(place.group(1)), Integer.parseInt(place.group(2)))
            : declaration(reason).or(() -> setting(reason)).orElse(statement.position());
    return new SqlException(position, place.replaceAll("").replace(" .", "."));
  }

  SqlException at(Position place, Throwable error) {
    return placedIn(error).orElseGet(() -> new SqlException(place, explain(error)));
  }

  /** Flink wraps what a connector's factory throws. */
  private static Optional<SqlException> placedIn(Throwable error) {
    Throwable root = Causes.rootOf(error);
    return root instanceof SqlException && ((SqlException) root).position().isPresent()
        ? Optional.of((SqlException) root)
        : Optional.empty();
  }

  // The exception is logged, not chained: its trace would push the summary out of the service's
  // error.
  private String explain(Throwable error) {
    if (error instanceof OutOfMemoryError) {
      // It says nothing about the statement that happened to meet it.
      throw (OutOfMemoryError) error;
    }
    LOG.info("Cannot plan the script: {}", redact.apply(ExceptionUtils.stringifyException(error)));
    return Causes.summary(error, redact);
  }

  /** Options are checked when a table is first used, but are mended where it is declared. */
  private Optional<Position> declaration(String reason) {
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

  private Optional<Position> setting(String reason) {
    return script.options().keySet().stream()
        .filter(
            key ->
                reason.contains("for key '" + key + "'")
                    || (key.equals("table.local-time-zone")
                        && reason.startsWith("Invalid time zone")))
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
