package dev.weir.runtime.migration;

import static java.util.stream.Collectors.joining;

import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What a script's {@value #KEY} says: a migration for each of some operators, by their ids. */
public final class Migrations {
  public static final String KEY = "weir.state.migrations";
  public static final Migrations NONE = new Migrations(Map.of(), new Position(1, 1));

  private final Map<String, Migration> byId;
  private final Position position;

  private Migrations(Map<String, Migration> byId, Position position) {
    this.byId = byId;
    this.position = position;
  }

  /**
   * @throws SqlException if the value is not one that {@link #statement} gives
   */
  public static Migrations parse(String value, Position position) {
    Map<String, Migration> byId = new TreeMap<>();
    try {
      for (String entry : value.isBlank() ? new String[0] : value.split("\\|", -1)) {
        List<String> words = List.of(entry.strip().split("\\s+"));
        if (!words.get(0).matches("[\\w-]+")
            || byId.put(words.get(0), Migration.parse(words.subList(1, words.size()))) != null) {
          throw new IllegalArgumentException("'" + words.get(0) + "' is no id, or comes twice");
        }
      }
    } catch (IllegalArgumentException e) {
      throw new SqlException(
          position, KEY + " must be as a plan prints it, but " + e.getMessage() + ".");
    }
    return new Migrations(byId, position);
  }

  public static String statement(Map<String, Migration> byId) {
    return "SET '"
        + KEY
        + "' = '"
        + new TreeMap<>(byId)
            .entrySet().stream()
                .map(entry -> entry.getKey() + " " + entry.getValue())
                .collect(joining(" | "))
        + "';";
  }

  /** One with nothing to say, if the script has none for that operator. */
  public Migration of(String id) {
    return byId.getOrDefault(id, new Migration());
  }

  SqlException refusal(String reason) {
    return new SqlException(position, KEY + " " + reason + " Take it from a new plan.");
  }
}
