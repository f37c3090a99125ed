package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.data.GenericAppenderFactory;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.encryption.EncryptedOutputFile;
import org.apache.iceberg.io.DataWriter;
import org.apache.iceberg.io.OutputFileFactory;
import org.apache.iceberg.util.PropertyUtil;
import org.jspecify.annotations.Nullable;

/** Writes the new files of one partition, under the spec that its old files have. */
final class RecordWriter {
  private final Table table;
  private final DataFile sample;
  private final long maxBufferedBytes;
  private final FileFormat format;
  private final OutputFileFactory names;
  private final List<String> locations = new ArrayList<>();
  private final List<DataFile> finished = new ArrayList<>();
  private @Nullable DataWriter<Record> current;

  RecordWriter(Table table, DataFile sample, long maxBufferedBytes) {
    this.table = table;
    this.sample = sample;
    this.maxBufferedBytes = maxBufferedBytes;
    String wanted = table.properties().get(TableProperties.DEFAULT_FILE_FORMAT);
    format = "avro".equalsIgnoreCase(wanted) ? FileFormat.AVRO : FileFormat.PARQUET;
    names = OutputFileFactory.builderFor(table, 0, 0).format(format).suffix("compacted").build();
  }

  void write(Record row) {
    if (current == null) {
      current = open();
    }
    current.write(row);
  }

  /** The next row, if there is one, begins another file. */
  void endFile() {
    DataWriter<Record> writer = current;
    current = null;
    if (writer != null) {
      try {
        writer.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      finished.add(writer.toDataFile());
    }
  }

  List<DataFile> files() {
    return finished;
  }

  /** Of every file that was begun. */
  List<String> locations() {
    return locations;
  }

  private DataWriter<Record> open() {
    PartitionSpec spec = requireNonNull(table.specs().get(sample.specId()));
    EncryptedOutputFile file =
        spec.isPartitioned()
            ? names.newOutputFile(spec, sample.partition())
            : names.newOutputFile();
    locations.add(file.encryptingOutputFile().location());
    Map<String, String> settings = new HashMap<>(table.properties());
    // The factory takes these from the table, and refuses to be given them twice.
    settings.keySet().removeIf(key -> key.startsWith("write.metadata.metrics."));
    String rowGroup = TableProperties.PARQUET_ROW_GROUP_SIZE_BYTES;
    long wanted =
        PropertyUtil.propertyAsLong(
            settings, rowGroup, TableProperties.PARQUET_ROW_GROUP_SIZE_BYTES_DEFAULT);
    settings.put(rowGroup, Long.toString(Math.min(wanted, maxBufferedBytes)));
    return new GenericAppenderFactory(table, table.schema(), spec, settings, null, null, null)
        .newDataWriter(file, format, spec.fields().isEmpty() ? null : sample.partition());
  }
}
