package dev.weir.runtime.script;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.migration.Migrations;
import dev.weir.sql.Position;
import dev.weir.sql.RuntimeJar;
import dev.weir.sql.SecretReferences;
import dev.weir.sql.SqlException;
import dev.weir.sql.StateIds;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A script's statements, sorted by what the runner does with them. */
public final class Script {
  private static final List<String> DEFINING =
      List.of(
          "CREATE",
          "ALTER",
          "DROP",
          "USE",
          "LOAD",
          "UNLOAD",
          "SHOW",
          "DESCRIBE",
          "DESC",
          "EXPLAIN");
  private static final List<List<String>> SET_OPENERS =
      List.of(
          List.of("BEGIN", "STATEMENT", "SET"),
          List.of("EXECUTE", "STATEMENT", "SET", "BEGIN"),
          List.of("STATEMENT", "SET", "BEGIN"));

  private final Map<String, String> options = new LinkedHashMap<>();
  private final List<Statement> statements = new ArrayList<>();
  private final Map<String, Position> places = new HashMap<>();
  private StateIds ids = new StateIds();
  private Migrations migrations = Migrations.NONE;
  private @Nullable Statement openSet;

  /** Throws {@link SqlException} for a script that cannot be one job, before any of it has run. */
  public Script(String text) {
    Statement.split(text).forEach(this::add);
    if (openSet != null) {
      throw new SqlException(openSet.position(), "this statement set has no END.");
    }
    if (statements.stream().noneMatch(Script::isInsert)) {
      throw new SqlException("The script has no INSERT, so there is no job to run.");
    }
  }

  /** What SET gave. It applies to the whole job, wherever it stands. */
  public Map<String, String> options() {
    return Collections.unmodifiableMap(options);
  }

  /** Where one of the {@link #options()} is set. */
  public Position positionOf(String option) {
    return requireNonNull(places.get(option));
  }

  /** Goes on as if the option were not set. */
  public void unset(String option) {
    options.remove(option);
  }

  public StateIds ids() {
    return ids;
  }

  public Migrations migrations() {
    return migrations;
  }

  /** The definitions and the INSERTs, in their order. */
  public List<Statement> statements() {
    return Collections.unmodifiableList(statements);
  }

  public List<Statement> inserts() {
    return statements.stream().filter(Script::isInsert).collect(toList());
  }

  public static boolean isInsert(Statement statement) {
    return statement.startsWith("INSERT") || statement.startsWith("UPSERT");
  }

  private void add(Statement statement) {
    SecretReferences.check(statement);
    Optional<List<String>> opener =
        SET_OPENERS.stream()
            .filter(words -> statement.startsWith(words.toArray(String[]::new)))
            .findFirst();
    if (isInsert(statement)) {
      statements.add(statement);
    } else if (statement.startsWith("EXECUTE", "INSERT")) {
      statements.add(statement.from(1));
    } else if (openSet != null) {
      if (!statement.startsWith("END") || statement.size() > 1) {
        throw new SqlException(
            statement.position(), "a statement set holds only INSERTs, and ends with END;");
      }
      openSet = null;
    } else if (opener.isPresent()) {
      openSet = statement;
      Statement first = statement.from(opener.get().size());
      if (!first.isEmpty()) {
        add(first);
      }
    } else if (statement.startsWith("SET")) {
      set(statement);
    } else if (statement.startsWith("RESET")) {
      List<String> keys =
          statement.size() == 1 ? List.copyOf(options.keySet()) : List.of(word(statement.from(1)));
      keys.forEach(key -> change(statement, key, null));
    } else {
      checkDefinition(statement);
      statements.add(statement);
    }
  }

  private void set(Statement statement) {
    int equals =
        IntStream.range(2, statement.size() - 1)
            .filter(at -> statement.hasAt(at, "="))
            .findFirst()
            .orElseThrow(
                () -> new SqlException(statement.position(), "write SET 'key' = 'value'."));
    Statement value = statement.from(equals + 1);
    if (value.size() > 1 && value.get(0).kind() == Token.Kind.STRING) {
      throw new SqlException(value.get(1).position(), "a ; is missing after the SET before this.");
    }
    String key = word(statement.slice(1, equals));
    if (key.startsWith("ddb.")) {
      throw new SqlException(
          statement.position(),
          key + " is not a Flink option. Give it as a property or a job parameter.");
    }
    if (key.equals(StateIds.IDS) || key.equals(StateIds.PINS)) {
      ids = ids.with(key, word(value), statement.position());
    } else if (key.equals(Migrations.KEY)) {
      migrations = Migrations.parse(word(value), statement.position());
    } else if (!key.equals(RuntimeJar.KEY)) {
      change(statement, key, word(value));
      places.put(key, statement.position());
    }
  }

  private void change(Statement statement, String key, @Nullable String value) {
    String old = value == null ? options.remove(key) : options.put(key, value);
    if (old != null && !old.equals(value) && statements.stream().anyMatch(Script::isInsert)) {
      throw new SqlException(
          statement.position(),
          key + " changes after an INSERT, but all INSERTs run as one job with one value for it.");
    }
  }

  private static String word(Statement part) {
    return part.size() == 1 ? part.get(0).value() : part.text();
  }

  /**
   * Refuses the plain spellings before any definition has run. What gets past this meets {@link
   * OperationGuard}, which decides on what Flink parsed.
   */
  private static void checkDefinition(Statement statement) {
    if (statement.startsWith("ADD", "JAR")) {
      throw new SqlException(
          statement.position(), "ADD JAR would load other code, but a job has one JAR.");
    }
    if (DEFINING.stream().noneMatch(statement::startsWith)) {
      throw new SqlException(
          statement.position(),
          "a statement that starts with "
              + statement.get(0)
              + " cannot be part of a job. Use SET, CREATE, ALTER, DROP, USE and INSERT. To see a query's rows, insert them into a table with 'connector' = 'print'.");
    }
    boolean table =
        IntStream.range(1, 4).anyMatch(at -> statement.hasAt(at, "TABLE"))
            && statement.startsWith("CREATE");
    int depth = 0;
    for (int at = 0; at < statement.size(); at++) {
      depth += statement.hasAt(at, "(") ? 1 : statement.hasAt(at, ")") ? -1 : 0;
      if (table && depth == 0 && statement.hasAt(at, "AS")) {
        throw new SqlException(statement.position(), OperationGuard.TABLE_AS_QUERY);
      }
      if (statement.hasAt(at, "USING", "JAR")) {
        throw new SqlException(statement.get(at).position(), OperationGuard.FUNCTION_IN_JAR);
      }
    }
  }
}
