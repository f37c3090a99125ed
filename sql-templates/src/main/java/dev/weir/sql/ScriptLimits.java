package dev.weir.sql;

import static java.nio.charset.StandardCharsets.UTF_8;

/** What is refused before Flink's parser sees it, which could take minutes or all its memory. */
public final class ScriptLimits {
  public static final int MOST_BYTES = 1 << 20;
  public static final int DEEPEST = 100;

  private ScriptLimits() {}

  public static void checkSize(long bytes) {
    if (bytes > MOST_BYTES) {
      throw new SqlException(
          "The script has "
              + bytes
              + " bytes, and the limit is 1 MiB. Split it into several pipelines.");
    }
  }

  /** The size counts in UTF-8, so that it is the same however the file was saved. */
  public static void check(String script) {
    checkSize(script.getBytes(UTF_8).length);
    int depth = 0;
    for (Token token : SqlLexer.tokenize(script)) {
      if (token.is("(") || token.is("[") || token.is("CASE")) {
        depth++;
      } else if (token.is(")") || token.is("]") || token.is("END") || token.is(";")) {
        depth = token.is(";") ? 0 : Math.max(0, depth - 1);
      }
      if (depth > DEEPEST) {
        throw new SqlException(
            token.position(),
            "brackets and CASE are nested more than "
                + DEEPEST
                + " deep here. Move a part into a view.");
      }
    }
  }
}
