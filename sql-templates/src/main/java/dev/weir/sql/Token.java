package dev.weir.sql;

/** A piece of a script, with its text exactly as written. */
public final class Token {
  /** What a token is. The inside of a hint is lexed like any other SQL. */
  public enum Kind {
    WORD,
    QUOTED_NAME,
    STRING,
    NUMBER,
    SYMBOL,
    PLACEHOLDER,
    COMMENT,
    SPACE
  }

  private final Kind kind;
  private final String text;
  private final int start;
  private final Position position;

  Token(Kind kind, String text, int start, Position position) {
    this.kind = kind;
    this.text = text;
    this.start = start;
    this.position = position;
  }

  public Kind kind() {
    return kind;
  }

  public String text() {
    return text;
  }

  /** The offset of the first character in the script. */
  public int start() {
    return start;
  }

  public int end() {
    return start + text.length();
  }

  public Position position() {
    return position;
  }

  /** Whether this is the given keyword, in any case, or the given symbol. */
  public boolean is(String keywordOrSymbol) {
    return (kind == Kind.WORD || kind == Kind.SYMBOL) && text.equalsIgnoreCase(keywordOrSymbol);
  }

  public boolean isName() {
    return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
  }

  public boolean isSignificant() {
    return kind != Kind.SPACE && kind != Kind.COMMENT;
  }

  /** The text without its quotes and escapes. */
  public String value() {
    if (kind != Kind.STRING && kind != Kind.QUOTED_NAME) {
      return text;
    }
    String quote = text.substring(0, 1);
    return text.substring(1, text.length() - 1).replace(quote + quote, quote);
  }

  @Override
  public String toString() {
    return text;
  }
}
