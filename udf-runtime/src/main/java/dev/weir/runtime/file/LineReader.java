package dev.weir.runtime.file;

import dev.weir.sql.ScriptText;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A text file's lines, whatever ends them, with a look ahead. */
final class LineReader {
  /** Stands for bytes that are not text. No text has it: Unicode keeps it for such uses. */
  static final String UNREADABLE = "\uFFFF";

  private final Charset charset;
  private final BufferedReader reader;
  private final List<String> ahead = new ArrayList<>();
  private long taken;

  /** A byte-order mark, or UTF-16 without one, goes before the given encoding. */
  LineReader(InputStream bytes, Charset unmarked) throws IOException {
    InputStream in = new BufferedInputStream(bytes);
    in.mark(4);
    byte[] start = in.readNBytes(4);
    in.reset();
    if (new String(start, StandardCharsets.ISO_8859_1)
        .matches("(?s)PK\\x03\\x04|\\x1F\\x8B.*|\\xD0\\xCF\\x11\\xE0|PAR1")) {
      throw new IOException(
          "it is a workbook, an archive or a Parquet file, not text. Save it as CSV or JSON Lines.");
    }
    charset = ScriptText.markedCharset(start).orElse(unmarked);
    reader =
        new BufferedReader(
            new InputStreamReader(
                in,
                charset
                    .newDecoder()
                    .onMalformedInput(CodingErrorAction.REPLACE)
                    .onUnmappableCharacter(CodingErrorAction.REPLACE)
                    .replaceWith(UNREADABLE)));
  }

  Charset charset() {
    return charset;
  }

  /** The number of the next line, from 1. */
  long number() {
    return taken + 1;
  }

  /** The line that many after the next, or null past the end. */
  @Nullable String peek(int distance) throws IOException {
    while (ahead.size() <= distance) {
      String line = reader.readLine();
      if (line == null) {
        return null;
      }
      // Files that were joined have a mark in the middle too.
      ahead.add(ScriptText.withoutByteOrderMark(line));
    }
    return ahead.get(distance);
  }

  /** Takes lines that have been looked at, as one text. */
  String take(int count) {
    List<String> first = ahead.subList(0, count);
    String text = String.join("\n", first);
    first.clear();
    taken += count;
    return text;
  }
}
