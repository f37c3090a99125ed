package dev.weir.sql;

import java.util.Locale;
import java.util.stream.Stream;

/**
 * The JAR that a script runs on. The script names it itself, so the choice stays with a revision,
 * and holds for a plan of the bare SQL.
 */
public enum RuntimeJar {
  STANDARD,
  /** The standard one, and JDBC, MySQL CDC and Phoenix. */
  WAREHOUSE;

  public static final String KEY = "weir.runtime.jar";

  /**
   * The one in the script's last SET of {@link #KEY}. Throws {@link SqlException} for another name.
   */
  public static RuntimeJar namedIn(String script) {
    RuntimeJar named = STANDARD;
    for (Statement statement : Statement.split(script)) {
      if (statement.startsWith("SET")
          && statement.size() == 4
          && statement.get(1).value().equals(KEY)) {
        Token name = statement.get(3);
        named =
            Stream.of(values())
                .filter(jar -> jar.toString().equals(name.value()))
                .findFirst()
                .orElseThrow(
                    () ->
                        new SqlException(name.position(), KEY + " must be standard or warehouse."));
      }
    }
    return named;
  }

  /** The statement that names it. */
  public String statement() {
    return "SET '" + KEY + "' = '" + this + "';";
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
