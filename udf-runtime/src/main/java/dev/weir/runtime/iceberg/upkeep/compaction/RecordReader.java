package dev.weir.runtime.iceberg.upkeep.compaction;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.function.ObjLongConsumer;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.FileContent;
import org.apache.iceberg.PartitionField;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.avro.Avro;
import org.apache.iceberg.data.IdentityPartitionConverters;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.data.avro.PlannedDataReader;
import org.apache.iceberg.data.parquet.GenericParquetReaders;
import org.apache.iceberg.inmemory.InMemoryInputFile;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.IOUtil;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.mapping.NameMapping;
import org.apache.iceberg.mapping.NameMappingParser;
import org.apache.iceberg.parquet.Parquet;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.util.ByteBuffers;
import org.jspecify.annotations.Nullable;

/** Reads a partition's files as Iceberg's generic records, which hold every value exactly. */
final class RecordReader {
  private static final long MAX_FETCHED_BYTES = 4 << 20;
  private static final int ROWS_PER_PROGRESS = 1000;

  private final TableMetadata table;
  private final FileIO io;
  private final Runnable progress;
  private final @Nullable NameMapping names;
  private final Map<String, InputFile> fetched = new HashMap<>();
  private final long rowGroupBytes;
  private long roomBytes;

  RecordReader(TableMetadata table, FileIO io, Limits limits, Runnable progress) {
    this.table = table;
    this.io = io;
    this.progress = progress;
    // For small data files, which are read for their keys and again for their rows.
    roomBytes = limits.bytes() / 4;
    rowGroupBytes = limits.rowGroupBytes();
    String mapping = table.properties().get(TableProperties.DEFAULT_NAME_MAPPING);
    names = mapping == null ? null : NameMappingParser.fromJson(mapping);
  }

  /** Gives each row with its position. The row is valid only during the call. */
  void read(ContentFile<?> file, Schema columns, ObjLongConsumer<Record> action) {
    long position = 0;
    progress.run();
    try (CloseableIterable<Record> rows = open(file, columns)) {
      for (Record row : rows) {
        action.accept(row, position++);
        if (position % ROWS_PER_PROGRESS == 0) {
          progress.run();
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read " + file.location(), e);
    }
    if (position != file.recordCount()) {
      throw new IllegalStateException(
          String.format(
              "%s has %d rows, but the table says %d.",
              file.location(), position, file.recordCount()));
    }
  }

  private CloseableIterable<Record> open(ContentFile<?> file, Schema columns) throws IOException {
    if (file.keyMetadata() != null) {
      throw new UnsupportedOperationException(file.location() + " is encrypted.");
    }
    InputFile input = fetch(file);
    Map<Integer, ?> constants = file.content() == FileContent.DATA ? constantsOf(file) : Map.of();
    switch (file.format()) {
      case PARQUET:
        RowGroups.refuseLargerThan(rowGroupBytes, input, columns);
        return Parquet.read(input)
            .project(columns)
            .withNameMapping(names)
            .createReaderFunc(type -> GenericParquetReaders.buildReader(columns, type, constants))
            .build();
      case AVRO:
        return Avro.read(input)
            .project(columns)
            .withNameMapping(names)
            .createResolvingReader(expected -> PlannedDataReader.create(expected, constants))
            .build();
      default:
        // ORC needs parts of Hadoop that the runtime JAR leaves out.
        throw new UnsupportedOperationException(
            "Cannot compact "
                + file.location()
                + ": only Parquet and Avro can be read. Rewrite it with"
                + " another engine, or set weir.upkeep.compaction to false.");
    }
  }

  /** A reader seeks several times in a file, and on S3 each seek is a request. */
  private InputFile fetch(ContentFile<?> file) throws IOException {
    InputFile known = fetched.get(file.location());
    if (known != null) {
      return known;
    }
    InputFile remote = io.newInputFile(file.location(), file.fileSizeInBytes());
    if (file.fileSizeInBytes() > MAX_FETCHED_BYTES) {
      return remote;
    }
    byte[] bytes = new byte[(int) file.fileSizeInBytes()];
    try (InputStream stream = remote.newStream()) {
      IOUtil.readFully(stream, bytes, 0, bytes.length);
    }
    InputFile local = new InMemoryInputFile(file.location(), bytes);
    if (file.content() == FileContent.DATA && bytes.length <= roomBytes) {
      roomBytes -= bytes.length;
      fetched.put(file.location(), local);
    }
    return local;
  }

  /** A file that was imported from a Hive table lacks the columns that it is partitioned by. */
  private Map<Integer, ?> constantsOf(ContentFile<?> file) {
    PartitionSpec spec = table.spec(file.specId());
    Map<Integer, @Nullable Object> constants = new HashMap<>();
    for (int i = 0; i < spec.fields().size(); i++) {
      PartitionField field = spec.fields().get(i);
      if (field.transform().isIdentity()) {
        Type type = spec.partitionType().fields().get(i).type();
        Object value =
            IdentityPartitionConverters.convertConstant(
                type, file.partition().get(i, Object.class));
        boolean fixed = type.typeId() == Type.TypeID.FIXED && value instanceof ByteBuffer;
        constants.put(
            field.sourceId(), fixed ? ByteBuffers.toByteArray((ByteBuffer) value) : value);
      }
    }
    return constants;
  }
}
