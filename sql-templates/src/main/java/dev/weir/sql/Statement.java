package dev.weir.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A run of significant tokens in a script: a whole statement, or a part of one. */
public final class Statement {
  private final String source;
  private final List<Token> tokens;

  private Statement(String source, List<Token> tokens) {
    this.source = source;
    this.tokens = tokens;
  }

  /** Splits at each {@code ;}. The last one may be missing, and empty statements are dropped. */
  public static List<Statement> split(String script) {
    List<Statement> statements = new ArrayList<>();
    List<Token> current = new ArrayList<>();
    for (Token token : SqlLexer.tokenize(script)) {
      if (token.is(";")) {
        statements.add(new Statement(script, List.copyOf(current)));
        current.clear();
      } else if (token.isSignificant()) {
        current.add(token);
      }
    }
    statements.add(new Statement(script, List.copyOf(current)));
    statements.removeIf(Statement::isEmpty);
    return statements;
  }

  public int size() {
    return tokens.size();
  }

  public boolean isEmpty() {
    return tokens.isEmpty();
  }

  public Token get(int index) {
    return tokens.get(index);
  }

  public Position position() {
    return get(0).position();
  }

  /** The text as written, from the first token to the last, with the comments between them. */
  public String text() {
    return isEmpty() ? "" : source.substring(get(0).start(), get(size() - 1).end());
  }

  /** The text, moved to its line and column, so that Flink's errors name places in the script. */
  public String textInPlace() {
    return "\n".repeat(position().line() - 1) + " ".repeat(position().column() - 1) + text();
  }

  public Statement slice(int from, int to) {
    return new Statement(source, tokens.subList(from, to));
  }

  public Statement from(int index) {
    return slice(index, size());
  }

  public boolean startsWith(String... words) {
    return hasAt(0, words);
  }

  /** Whether the given keywords or symbols stand in a row from the index on. */
  public boolean hasAt(int index, String... words) {
    if (index < 0 || index + words.length > size()) {
      return false;
    }
    for (int i = 0; i < words.length; i++) {
      if (!get(index + i).is(words[i])) {
        return false;
      }
    }
    return true;
  }

  /** Whether a call of the function, by its unqualified name in any case, starts at the index. */
  public boolean callsAt(int index, String function) {
    return get(index).isName()
        && get(index).value().equalsIgnoreCase(function)
        && hasAt(index + 1, "(")
        && !hasAt(index - 1, ".")
        // A table or a view of that name, followed by its columns.
        && Stream.of("TABLE", "VIEW", "INTO", "EXISTS").noneMatch(word -> hasAt(index - 1, word));
  }

  public boolean calls(String function) {
    return IntStream.range(0, size()).anyMatch(index -> callsAt(index, function));
  }

  @Override
  public String toString() {
    return text();
  }
}
