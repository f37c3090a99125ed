package dev.weir.template;

import dev.weir.sql.Position;
import dev.weir.sql.Token;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A script and the runtime properties that go with it. */
public final class Rendered {
  private final List<Token> tokens;
  private final List<String> pieces;
  private final String sql;
  private final Map<String, String> properties;

  /** Each piece is what the template's token of the same index became. */
  Rendered(List<Token> tokens, List<String> pieces, Map<String, String> properties) {
    this.tokens = tokens;
    this.pieces = pieces;
    this.sql = String.join("", pieces);
    this.properties = Collections.unmodifiableMap(properties);
  }

  public String sql() {
    return sql;
  }

  public Map<String, String> properties() {
    return properties;
  }

  /** The place in the template of the token that gave this place in the script. */
  public Position inTemplate(Position place) {
    Matcher lineEnd = Pattern.compile("\r\n|\r|\n").matcher(sql);
    int lineStart = 0;
    for (int line = 1; line < place.line() && lineEnd.find(); line++) {
      lineStart = lineEnd.end();
    }
    int rest = lineStart + place.column() - 1;
    for (int i = 0; i < pieces.size(); i++) {
      rest -= pieces.get(i).length();
      if (rest < 0) {
        return tokens.get(i).position();
      }
    }
    return place;
  }
}
