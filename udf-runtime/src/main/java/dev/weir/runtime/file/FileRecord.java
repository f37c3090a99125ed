package dev.weir.runtime.file;

import org.jspecify.annotations.Nullable;

/** One record of a file: a JSON text, or the reason why there is none. */
public final class FileRecord {
  private final long line;
  private final String text;
  private final @Nullable String json;
  private final @Nullable String problem;

  private FileRecord(long line, String text, @Nullable String json, @Nullable String problem) {
    this.line = line;
    this.text = text;
    this.json = json;
    this.problem = problem;
  }

  static FileRecord of(long line, String text, String json) {
    return new FileRecord(line, text, json, null);
  }

  static FileRecord unusable(long line, String text, String problem) {
    return new FileRecord(line, text.replace(LineReader.UNREADABLE, "\uFFFD"), null, problem);
  }

  /** Where it starts, from 1. */
  public long line() {
    return line;
  }

  /** As it stands in the file. */
  public String text() {
    return text;
  }

  /** A CSV record as an object of texts, or a line of JSON Lines as it is, valid or not. */
  public @Nullable String json() {
    return json;
  }

  public @Nullable String problem() {
    return problem;
  }
}
