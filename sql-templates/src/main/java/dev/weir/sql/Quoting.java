package dev.weir.sql;

/** Writes any text as one SQL token. */
public final class Quoting {
  private Quoting() {}

  public static String literal(String value) {
    return "'" + value.replace("'", "''") + "'";
  }

  public static String name(String value) {
    return "`" + value.replace("`", "``") + "`";
  }
}
