package dev.weir.sql;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/** Decodes a script as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
public final class ScriptText {
  private static final String BYTE_ORDER_MARK = "\uFEFF";

  private ScriptText() {}

  /** Refuses any other encoding, since a guess could change a string literal in silence. */
  public static String decode(byte[] bytes) {
    Charset charset = markedCharset(bytes).orElse(UTF_8);
    CharBuffer text = CharBuffer.allocate(bytes.length);
    boolean failed = charset.newDecoder().decode(ByteBuffer.wrap(bytes), text, true).isError();
    String decoded = text.flip().toString();
    int nul = decoded.indexOf('\0');
    if (failed || nul >= 0) {
      String good = nul >= 0 ? decoded.substring(0, nul) : decoded;
      int line = 1 + (int) good.chars().filter(c -> c == '\n').count();
      throw new SqlException(
          new Position(line, good.length() - good.lastIndexOf('\n')),
          "this is not " + charset + " text. Save the file as UTF-8.");
    }
    return withoutByteOrderMark(decoded);
  }

  public static String withoutByteOrderMark(String text) {
    return text.startsWith(BYTE_ORDER_MARK) ? text.substring(1) : text;
  }

  /** The encoding that a file's first bytes give away, if they do. */
  public static Optional<Charset> markedCharset(byte[] bytes) {
    if (bytes.length < 2) {
      return Optional.empty();
    }
    // Without a mark, the zero half of the first (ASCII) character gives UTF-16 away.
    if ((bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF) || bytes[0] == 0) {
      return Optional.of(StandardCharsets.UTF_16BE);
    }
    if ((bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE) || bytes[1] == 0) {
      return Optional.of(StandardCharsets.UTF_16LE);
    }
    boolean marked =
        bytes.length > 2
            && bytes[0] == (byte) 0xEF
            && bytes[1] == (byte) 0xBB
            && bytes[2] == (byte) 0xBF;
    return marked ? Optional.of(UTF_8) : Optional.empty();
  }
}
