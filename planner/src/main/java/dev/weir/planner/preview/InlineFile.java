package dev.weir.planner.preview;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import dev.weir.planner.protocol.Wire;
import dev.weir.runtime.file.FileRecord;
import dev.weir.runtime.file.FileTable;
import dev.weir.runtime.file.RecordReader;
import dev.weir.sql.SqlException;
import dev.weir.template.TestCase;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.types.logical.VarBinaryType;
import org.jspecify.annotations.Nullable;

/** A CSV or JSON Lines file that stands among a table's rows. */
final class InlineFile {
  private InlineFile() {}

  static boolean isOne(Map<String, @Nullable Object> row) {
    return row.containsKey(TestCase.CONTENT) || row.containsKey(TestCase.FILE);
  }

  /** Its rows, each under the words that name it in a fault. */
  static Map<String, Map<String, @Nullable Object>> rowsOf(
      Map<String, @Nullable Object> file,
      String path,
      DynamicTableFactory.Context table,
      DynamicTableSource real) {
    if (!(file.get(TestCase.CONTENT) instanceof String content)
        || !Set.of(TestCase.FILE, TestCase.CONTENT).containsAll(file.keySet())) {
      throw new SqlException(
          path
              + " is a file, so it needs its text in "
              + TestCase.CONTENT
              + ", and can have no columns.");
    }
    String name = file.get(TestCase.FILE) instanceof String given ? given : path;
    InputStream in =
        new ByteArrayInputStream(
            (byte[])
                requireNonNull(
                    JsonConverter.toFlink(
                        content, new VarBinaryType(VarBinaryType.MAX_LENGTH), name)));
    Optional<String> raw = rawColumn(table);
    Map<String, Map<String, @Nullable Object>> rows = new LinkedHashMap<>();
    try {
      RecordReader reader;
      if (real instanceof FileTable own) {
        reader = own.reader(in);
      } else {
        reader =
            raw.isPresent()
                ? RecordReader.ofLines(in)
                : RecordReader.of(in, UTF_8, physical(table).getFieldNames(), List.of());
      }
      for (FileRecord record = reader.next(); record != null; record = reader.next()) {
        String place = name + ", line " + record.line();
        if (real instanceof FileTable) {
          rows.put(place, JsonConverter.fromRow(FileTable.rowOf(record), physical(table)));
        } else if (record.json() == null) {
          throw new SqlException(place + ": " + record.problem() + ".");
        } else {
          rows.put(
              place,
              raw.isPresent()
                  ? Map.of(raw.get(), JsonConverter.textOf(record.json().getBytes(UTF_8)))
                  : object(record.json(), place));
        }
      }
    } catch (IOException e) {
      throw new SqlException("Cannot read " + name + ": " + e.getMessage());
    }
    return rows;
  }

  private static RowType physical(DynamicTableFactory.Context table) {
    return (RowType) table.getPhysicalRowDataType().getLogicalType();
  }

  /** The column that holds a whole message, if the table's format is raw. */
  private static Optional<String> rawColumn(DynamicTableFactory.Context table) {
    Map<String, String> options = table.getCatalogTable().getOptions();
    return physical(table).getFieldNames().stream()
        .filter(column -> "raw".equals(options.getOrDefault("value.format", options.get("format"))))
        .filter(column -> !column.equals(options.get("key.fields")))
        .findFirst();
  }

  private static Map<String, @Nullable Object> object(String json, String place) {
    try {
      Map<String, @Nullable Object> row =
          Wire.JSON
              .readerForMapOf(Object.class)
              .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
              .readValue(json);
      if (row != null) {
        return row;
      }
    } catch (JsonProcessingException e) {
      throw new SqlException(
          place + " is not one JSON object. Write each row on a line of its own.");
    }
    throw new SqlException(place + " is null, not a JSON object.");
  }
}
