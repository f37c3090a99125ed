package dev.weir.sql;

import dev.weir.sql.Token.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** Cuts a script into tokens by the rules of Flink's parser. Joined, the tokens are the script. */
public final class SqlLexer {
  private final String source;
  private int offset;
  private int line = 1;
  private int column = 1;
  private @Nullable Position openHint;

  private SqlLexer(String source) {
    this.source = source;
  }

  /** Throws {@link SqlException} for a string, name, comment or hint that is never closed. */
  public static List<Token> tokenize(String source) {
    return new SqlLexer(source).all();
  }

  private List<Token> all() {
    List<Token> tokens = new ArrayList<>();
    while (offset < source.length()) {
      tokens.add(next());
    }
    if (openHint != null) {
      throw new SqlException(openHint, "this hint is never closed. End it with */.");
    }
    return tokens;
  }

  private Token next() {
    char first = source.charAt(offset);
    if (Character.isWhitespace(first)) {
      return take(Kind.SPACE, endOfRun(offset, Character::isWhitespace));
    }
    if (at("--") || at("//")) {
      return take(Kind.COMMENT, endOfRun(offset, c -> c != '\n' && c != '\r'));
    }
    if (at("/*+")) {
      openHint = here();
      return take(Kind.SYMBOL, offset + 3);
    }
    if (openHint != null && at("*/")) {
      openHint = null;
      return take(Kind.SYMBOL, offset + 2);
    }
    if (at("/*")) {
      return take(Kind.COMMENT, endAfter("*/", "comment"));
    }
    if (at("${")) {
      return take(Kind.PLACEHOLDER, endAfter("}", "placeholder"));
    }
    if (first == '\'') {
      return take(Kind.STRING, endOfQuoted(first, "string"));
    }
    if (first == '`') {
      return take(Kind.QUOTED_NAME, endOfQuoted(first, "quoted name"));
    }
    if (isDigit(first)) {
      return take(Kind.NUMBER, endOfNumber());
    }
    if (isWordPart(first)) {
      int end = endOfRun(offset, SqlLexer::isWordPart);
      return take(Kind.WORD, source.startsWith("${", end - 1) ? end - 1 : end);
    }
    return take(Kind.SYMBOL, offset + 1);
  }

  private static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }

  private static boolean isWordPart(int c) {
    return c == '_' || c == '$' || Character.isLetterOrDigit(c);
  }

  private boolean at(String text) {
    return source.startsWith(text, offset);
  }

  private int endOfRun(int from, IntPredicate member) {
    int end = from;
    while (end < source.length() && member.test(source.charAt(end))) {
      end++;
    }
    return end;
  }

  private int endOfNumber() {
    int end = endOfRun(offset, SqlLexer::isDigit);
    if (source.startsWith(".", end)) {
      end = endOfRun(end + 1, SqlLexer::isDigit);
    }
    if (source.regionMatches(true, end, "e", 0, 1)) {
      boolean signed = source.startsWith("+", end + 1) || source.startsWith("-", end + 1);
      int digits = end + (signed ? 2 : 1);
      int exponentEnd = endOfRun(digits, SqlLexer::isDigit);
      return exponentEnd > digits ? exponentEnd : end;
    }
    return end;
  }

  private int endAfter(String closer, String what) {
    int found = source.indexOf(closer, offset + 2);
    if (found < 0) {
      throw neverClosed(what, closer);
    }
    return found + closer.length();
  }

  private int endOfQuoted(char quote, String what) {
    int end = offset;
    // A doubled quote reads as two quoted pieces that touch.
    while (end < source.length() && source.charAt(end) == quote) {
      int closing = source.indexOf(quote, end + 1);
      if (closing < 0) {
        throw neverClosed(what, String.valueOf(quote));
      }
      end = closing + 1;
    }
    return end;
  }

  private SqlException neverClosed(String what, String closer) {
    return new SqlException(here(), "this " + what + " is never closed. End it with " + closer);
  }

  private Position here() {
    return new Position(line, column);
  }

  private Token take(Kind kind, int end) {
    Token token = new Token(kind, source.substring(offset, end), offset, here());
    for (; offset < end; offset++) {
      char c = source.charAt(offset);
      if (c == '\n' || (c == '\r' && !source.startsWith("\n", offset + 1))) {
        line++;
        column = 1;
      } else {
        column++;
      }
    }
    return token;
  }
}
