package dev.weir.runtime.file;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Splits one CSV record. */
final class CsvCells {
  private CsvCells() {}

  /** Without the space around them. Nothing if the quotes do not pair up to one record. */
  static Optional<List<String>> of(String text, char delimiter) {
    if (text.indexOf('"') < 0) {
      return Optional.of(stripped(List.of(text.split("\\" + delimiter, -1))));
    }
    CSVFormat format =
        CSVFormat.RFC4180
            .builder()
            .setDelimiter(delimiter)
            .setIgnoreSurroundingSpaces(true)
            .build();
    try (CSVParser parser = CSVParser.parse(text, format)) {
      List<CSVRecord> records = parser.getRecords();
      return records.size() == 1
          ? Optional.of(stripped(records.get(0).toList()))
          : Optional.empty();
    } catch (IOException | UncheckedIOException e) {
      return Optional.empty();
    }
  }

  static long filled(List<String> cells) {
    return cells.stream().filter(cell -> !cell.isEmpty()).count();
  }

  private static List<String> stripped(List<String> cells) {
    return cells.stream()
        .map(cell -> cell.replaceAll("^\\h+|(?<!\\h)\\h+$", ""))
        .collect(Collectors.toList());
  }
}
