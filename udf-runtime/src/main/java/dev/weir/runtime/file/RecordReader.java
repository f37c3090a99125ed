package dev.weir.runtime.file;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads the records of a CSV or JSON Lines file. It passes over only blank lines, the header and a
 * title above it. Any other line that it cannot use is a record with a problem.
 */
public final class RecordReader {
  private static final int LOOK_AHEAD = 100;
  private static final int MAX_TITLE_CELLS = 2;

  /** So that a record still fits a Kafka message when it is a dead letter. */
  private static final int LONGEST = 250_000;

  private final LineReader lines;
  private final @Nullable CsvLayout layout;
  private final @Nullable String headerProblem;

  private RecordReader(LineReader lines, @Nullable CsvLayout layout, List<String> required) {
    this.lines = lines;
    this.layout = layout;
    headerProblem = layout == null ? null : problemOfHeader(layout, required);
  }

  /**
   * Finds out what kind of file it is.
   *
   * @param columns what a header may name, in the order of a CSV file that has none
   * @param required what a header must name
   */
  public static RecordReader of(
      InputStream in, Charset encoding, List<String> columns, List<String> required)
      throws IOException {
    LineReader lines = new LineReader(in, encoding);
    List<String> first = new ArrayList<>();
    for (String line = lines.peek(0);
        line != null && first.size() < LOOK_AHEAD;
        line = lines.peek(first.size())) {
      first.add(line);
    }
    return new RecordReader(lines, CsvLayout.of(first, columns).orElse(null), required);
  }

  /** Takes each line as it is. */
  public static RecordReader ofLines(InputStream in) throws IOException {
    return new RecordReader(new LineReader(in, StandardCharsets.UTF_8), null, List.of());
  }

  /** Null at the end of the file. */
  public @Nullable FileRecord next() throws IOException {
    for (String line = lines.peek(0); line != null; line = lines.peek(0)) {
      long number = lines.number();
      FileRecord record;
      if (line.isBlank()) {
        lines.take(1);
        continue;
      } else if (layout == null) {
        record = FileRecord.of(number, lines.take(1), line);
      } else {
        record = csvRecord(number, lines.take(linesOfRecord(line, layout)), layout);
      }
      if (record != null) {
        return checked(record);
      }
    }
    return null;
  }

  private FileRecord checked(FileRecord record) {
    String text = record.text();
    if (text.length() > LONGEST) {
      return FileRecord.unusable(
          record.line(),
          text.substring(0, LONGEST),
          "the line is longer than " + LONGEST + " characters");
    }
    return text.contains(LineReader.UNREADABLE) || text.contains("\0")
        ? FileRecord.unusable(
            record.line(),
            text,
            "the line is not " + lines.charset() + " text. Save the file as UTF-8")
        : record;
  }

  /** A quoted cell may hold line breaks. A quote that never closes spoils only its own line. */
  private int linesOfRecord(String first, CsvLayout csv) throws IOException {
    if (first.indexOf('"') < 0 || lines.number() <= csv.headerLine()) {
      return 1;
    }
    StringBuilder text = new StringBuilder();
    for (int count = 1; count <= LOOK_AHEAD; count++) {
      String line = lines.peek(count - 1);
      if (line == null) {
        break;
      }
      text.append(count == 1 ? "" : "\n").append(line);
      if (line.indexOf('"') >= 0 && CsvCells.of(text.toString(), csv.delimiter()).isPresent()) {
        return count;
      }
    }
    return 1;
  }

  private @Nullable FileRecord csvRecord(long number, String text, CsvLayout csv) {
    List<String> cells = CsvCells.of(text, csv.delimiter()).orElse(null);
    if (cells == null) {
      return FileRecord.unusable(
          number, text, "the line has a quote that is not closed, or text after a closing quote");
    }
    long filled = CsvCells.filled(cells);
    if (filled == 0 || csv.isHeader(cells)) {
      return null;
    }
    if (number < csv.headerLine()) {
      boolean title = filled <= MAX_TITLE_CELLS && filled < CsvCells.filled(csv.names());
      return title || text.startsWith("sep=")
          ? null
          : FileRecord.unusable(
              number, text, "the line stands above the header in line " + csv.headerLine());
    }
    return headerProblem == null
        ? row(number, text, cells, csv)
        : FileRecord.unusable(number, text, headerProblem);
  }

  private static FileRecord row(long number, String text, List<String> cells, CsvLayout csv) {
    List<String> names = csv.names();
    ObjectNode object = JsonNodeFactory.instance.objectNode();
    for (int at = 0; at < Math.max(names.size(), cells.size()); at++) {
      String name = at < names.size() ? names.get(at) : "";
      String cell = at < cells.size() ? cells.get(at) : null;
      // A cell too many or too few may have moved the others into the wrong columns.
      if (cell == null ? !name.isEmpty() : at >= names.size() && !cell.isEmpty()) {
        String columns =
            csv.headerLine() > 0 ? "the header has " : "there is no header, and the columns are ";
        return FileRecord.unusable(
            number,
            text,
            "the line has "
                + cells.size()
                + (cells.size() == 1 ? " value" : " values")
                + ", but "
                + columns
                + names.size()
                + ": "
                + String.join(", ", names));
      }
      if (cell != null && !cell.isEmpty()) {
        object.put(name.isEmpty() ? "column " + (at + 1) : name, cell);
      }
    }
    return FileRecord.of(number, text, object.toString());
  }

  private static @Nullable String problemOfHeader(CsvLayout csv, List<String> required) {
    String header = "the header in line " + csv.headerLine();
    Set<String> seen = new HashSet<>();
    for (String name : csv.names()) {
      if (!name.isEmpty() && !seen.add(name)) {
        return header + " has the column " + name + " twice";
      }
    }
    return required.stream()
        .filter(column -> !seen.contains(column))
        .findFirst()
        .map(column -> header + " has no column " + column)
        .orElse(null);
  }
}
