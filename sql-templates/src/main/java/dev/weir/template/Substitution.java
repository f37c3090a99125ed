package dev.weir.template;

import dev.weir.sql.SqlException;
import dev.weir.sql.SqlLexer;
import dev.weir.sql.Token;
import dev.weir.sql.Token.Kind;
import dev.weir.template.Placeholder.Place;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** One pass over a template's SQL that puts text in each placeholder's place. */
final class Substitution {
  private Substitution() {}

  static List<Placeholder> placeholders(String sql) {
    List<Placeholder> found = new ArrayList<>();
    apply(
        SqlLexer.tokenize(sql),
        placeholder -> {
          found.add(placeholder);
          return "";
        });
    return found;
  }

  /**
   * Gives each token's new text. Comments stay as they are. A list item that comes out empty takes
   * its comma with it.
   */
  static List<String> apply(List<Token> tokens, Function<Placeholder, String> textOf) {
    String[] texts = new String[tokens.size()];
    for (int i = 0; i < texts.length; i++) {
      texts[i] = substitute(tokens, i, textOf);
    }
    for (int i = 0; i < texts.length; i++) {
      if (tokens.get(i).kind() == Kind.PLACEHOLDER
          && texts[i].isEmpty()
          && !dropComma(tokens, texts, i, -1)) {
        dropComma(tokens, texts, i, 1);
      }
    }
    return List.of(texts);
  }

  private static String substitute(
      List<Token> tokens, int index, Function<Placeholder, String> textOf) {
    Token token = tokens.get(index);
    String text = token.text();
    if (token.kind() == Kind.PLACEHOLDER) {
      boolean glued = isWordLike(tokens, index - 1) || isWordLike(tokens, index + 1);
      String name = text.substring(2, text.length() - 1);
      return textOf.apply(
          new Placeholder(name, glued ? Place.PART_OF_WORD : Place.BARE, token.position()));
    }
    if (token.kind() != Kind.STRING && token.kind() != Kind.QUOTED_NAME) {
      return text;
    }
    Place place = token.kind() == Kind.STRING ? Place.LITERAL : Place.QUOTED_NAME;
    return Placeholder.replaceIn(
        text,
        name -> {
          if (index > 1 && tokens.get(index - 1).is("&") && tokens.get(index - 2).is("U")) {
            throw new SqlException(
                token.position(),
                "a placeholder cannot stand in U&'...', which would read escapes in its value.");
          }
          return textOf.apply(new Placeholder(name, place, token.position()));
        });
  }

  private static boolean isWordLike(List<Token> tokens, int index) {
    return index >= 0
        && index < tokens.size()
        && tokens.get(index).isSignificant()
        && tokens.get(index).kind() != Kind.SYMBOL;
  }

  private static boolean dropComma(List<Token> tokens, String[] texts, int from, int step) {
    for (int i = from + step; i >= 0 && i < texts.length; i += step) {
      if (tokens.get(i).isSignificant() && !texts[i].isEmpty()) {
        boolean comma = tokens.get(i).is(",");
        texts[i] = comma ? "" : texts[i];
        return comma;
      }
    }
    return false;
  }
}
