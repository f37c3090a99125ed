package dev.weir.runtime.file;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** How a CSV file is laid out, as its first lines show. */
final class CsvLayout {
  private static final char[] DELIMITERS = {',', ';', '\t', '|'};

  private final char delimiter;
  private final List<String> names;
  private final int headerLine;

  private CsvLayout(char delimiter, List<String> names, int headerLine) {
    this.delimiter = delimiter;
    this.names = names;
    this.headerLine = headerLine;
  }

  /** Nothing if the lines are JSON. */
  static Optional<CsvLayout> of(List<String> lines, List<String> columns) {
    for (int at = 0; at < lines.size(); at++) {
      if (lines.get(at).matches("(?s)\\s*(\\[\\s*)?\\{\\s*(\".*|}.*)?")) {
        return Optional.empty();
      }
      Optional<CsvLayout> headed = headedBy(lines.get(at), at + 1, columns);
      if (headed.isPresent()) {
        return headed;
      }
    }
    char best = DELIMITERS[0];
    for (char delimiter : DELIMITERS) {
      if (fitting(lines, delimiter, columns.size()) > fitting(lines, best, columns.size())) {
        best = delimiter;
      }
    }
    return Optional.of(new CsvLayout(best, columns, 0));
  }

  /** A header names two columns, or is one column's name. A row of data hardly does. */
  private static Optional<CsvLayout> headedBy(String line, int number, List<String> columns) {
    for (char delimiter : DELIMITERS) {
      List<String> names = named(CsvCells.of(line, delimiter).orElse(List.of()), columns);
      long known = names.stream().distinct().filter(columns::contains).count();
      if (known >= 2 || (known == 1 && names.size() == 1)) {
        return Optional.of(new CsvLayout(delimiter, names, number));
      }
    }
    return Optional.empty();
  }

  private static long fitting(List<String> lines, char delimiter, int width) {
    return lines.stream()
        .filter(line -> CsvCells.of(line, delimiter).orElse(List.of()).size() >= width)
        .count();
  }

  /** "User ID" and "userId" both stand for user_id. */
  private static List<String> named(List<String> cells, List<String> columns) {
    return cells.stream()
        .map(
            cell ->
                columns.contains(cell)
                    ? cell
                    : columns.stream()
                        .filter(column -> plain(column).equals(plain(cell)))
                        .findFirst()
                        .orElse(cell))
        .collect(Collectors.toList());
  }

  private static String plain(String name) {
    return name.replaceAll("[\\h_#-]", "").toLowerCase(Locale.ROOT);
  }

  char delimiter() {
    return delimiter;
  }

  /** The name of each cell. It is empty where the header has none. */
  List<String> names() {
    return names;
  }

  /** From 1, or 0 if there is no header. */
  int headerLine() {
    return headerLine;
  }

  boolean isHeader(List<String> cells) {
    return headerLine > 0 && named(cells, names).equals(names);
  }
}
