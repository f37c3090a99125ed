package dev.weir.warehouse.rule;

/** A rule or a record that cannot be used. The message says why, and goes to the dead letters. */
public final class BadInput extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int LONGEST_SHOWN = 70;

  public BadInput(String message) {
    super(message);
  }

  /** Users' text in quotes, cut short and on one line, so that it is safe in a log. */
  public static String shown(String text) {
    String start = text.length() > LONGEST_SHOWN ? text.substring(0, LONGEST_SHOWN) + "..." : text;
    return "'" + start.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", "?") + "'";
  }
}
