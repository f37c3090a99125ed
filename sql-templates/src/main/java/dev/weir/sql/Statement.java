package dev.weir.sql;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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

  /** The place in the script of a line and column in {@link #text()}. */
  public Position positionAt(int line, int column) {
    return new Position(
        position().line() + line - 1, line == 1 ? position().column() + column - 1 : column);
  }

  /** The last part of the name of the TABLE, VIEW or CATALOG, if this statement creates one. */
  public Optional<String> created(String what) {
    int at = hasAt(1, "TEMPORARY") ? 2 : 1;
    if (!startsWith("CREATE") || !hasAt(at, what)) {
      return Optional.empty();
    }
    int last = endOfName(hasAt(at + 1, "IF", "NOT", "EXISTS") ? at + 4 : at + 1) - 1;
    return last < size() ? Optional.of(get(last).value()) : Optional.empty();
  }

  /** The index after the name that starts at the index, which may have several parts. */
  public int endOfName(int index) {
    int end = index + 1;
    while (hasAt(end, ".")) {
      end += 2;
    }
    return end;
  }

  /** Each {@code 'key' = 'value'} that is an item of a list, as in WITH and in hints. */
  public Map<Token, Token> options() {
    Map<Token, Token> options = new LinkedHashMap<>();
    for (int at = 1; at + 2 < size(); at++) {
      if ((hasAt(at - 1, "(") || hasAt(at - 1, ","))
          && get(at).kind() == Token.Kind.STRING
          && hasAt(at + 1, "=")
          && get(at + 2).kind() == Token.Kind.STRING) {
        options.put(get(at), get(at + 2));
      }
    }
    return options;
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
