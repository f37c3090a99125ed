package dev.weir.runtime.iceberg.upkeep;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.iceberg.BaseMetastoreTableOperations;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.FileScanTask;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.PartitionKey;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.StructLike;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.data.GenericAppenderFactory;
import org.apache.iceberg.data.GenericRecord;
import org.apache.iceberg.data.IcebergGenerics;
import org.apache.iceberg.data.InternalRecordWrapper;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.deletes.EqualityDeleteWriter;
import org.apache.iceberg.deletes.PositionDelete;
import org.apache.iceberg.deletes.PositionDeleteWriter;
import org.apache.iceberg.encryption.EncryptedOutputFile;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.io.DataWriter;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.FileWriter;
import org.apache.iceberg.io.OutputFileFactory;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;

/** An Iceberg table in memory, and a writer that commits to it as Flink's does. */
public final class TestTable {
  public static final Schema SCHEMA =
      new Schema(
          NestedField.optional(1, "id", Types.IntegerType.get()),
          NestedField.optional(2, "day", Types.StringType.get()),
          NestedField.optional(3, "value", Types.StringType.get()));
  public static final PartitionSpec BY_DAY =
      PartitionSpec.builderFor(SCHEMA).identity("day").build();

  public final MemoryStore store = new MemoryStore();
  public final Table table = open(Runnable::run);
  private final AtomicReference<String> pointer = new AtomicReference<>();

  public TestTable(Schema schema, PartitionSpec spec, Map<String, String> properties) {
    Map<String, String> all = new HashMap<>(Map.of("commit.retry.min-wait-ms", "1"));
    all.putAll(properties);
    String location = "s3://lake/" + UUID.randomUUID();
    ((HasTableOperations) table)
        .operations()
        .commit(null, TableMetadata.newTableMetadata(schema, spec, location, all));
  }

  /** In Avro, which takes the least time to write. */
  public TestTable(PartitionSpec spec) {
    this(SCHEMA, spec, Map.of("write.format.default", "avro"));
  }

  /** Another client's view. It makes each of its commits by running what the function is given. */
  public Table open(Consumer<Runnable> catalogCall) {
    return new BaseTable(
        new BaseMetastoreTableOperations() {
          @Override
          protected String tableName() {
            return "events";
          }

          @Override
          public FileIO io() {
            return store;
          }

          @Override
          protected void doRefresh() {
            refreshFromMetadataLocation(pointer.get(), 0);
          }

          @Override
          protected void doCommit(TableMetadata base, TableMetadata next) {
            String written = writeNewMetadata(next, currentVersion() + 1);
            String expected = base == null ? null : currentMetadataLocation();
            catalogCall.accept(
                () -> {
                  if (!pointer.compareAndSet(expected, written)) {
                    store.deleteFile(written);
                    throw new CommitFailedException("Another commit came first");
                  }
                });
          }
        },
        "events",
        report -> {});
  }

  public Record row(Object... values) {
    Record row = GenericRecord.create(table.schema());
    for (int i = 0; i < values.length; i++) {
      row.set(i, values[i]);
    }
    return row;
  }

  /** The rows are of one partition. */
  public void upsert(Record... rows) {
    table
        .newRowDelta()
        .addRows(dataFile(rows))
        .addDeletes(deleteFile(List.of("id", "day"), rows))
        .commit();
  }

  public DataFile append(Record... rows) {
    DataFile file = dataFile(rows);
    table.newAppend().appendFile(file).commit();
    return file;
  }

  public void delete(Record... rows) {
    table.newRowDelta().addDeletes(deleteFile(List.of("id", "day"), rows)).commit();
  }

  public DataFile dataFile(Record... rows) {
    DataWriter<Record> writer =
        new GenericAppenderFactory(table.schema(), table.spec())
            .newDataWriter(newFile(), format(), partitionOf(rows[0]));
    return write(writer, List.of(rows)).dataFiles().get(0);
  }

  public DeleteFile deleteFile(List<String> key, Record... rows) {
    Schema columns = table.schema().select(key);
    int[] ids = key.stream().mapToInt(name -> columns.findField(name).fieldId()).toArray();
    List<Record> keys = new ArrayList<>();
    for (Record row : rows) {
      Record cut = GenericRecord.create(columns);
      columns.columns().forEach(column -> cut.setField(column.name(), row.getField(column.name())));
      keys.add(cut);
    }
    EqualityDeleteWriter<Record> writer =
        new GenericAppenderFactory(table.schema(), table.spec(), ids, columns, null)
            .newEqDeleteWriter(newFile(), format(), partitionOf(rows[0]));
    return write(writer, keys).deleteFiles().get(0);
  }

  /** Filed in the partition of {@code beside}. In Parquet its statistics name the data file. */
  public DeleteFile positionDelete(DataFile file, long position, DataFile beside) {
    PartitionSpec spec = table.specs().get(beside.specId());
    PositionDeleteWriter<Record> writer =
        new GenericAppenderFactory(table, table.schema(), spec, null, null, null, null)
            .newPosDeleteWriter(
                newFile(), format(), spec.fields().isEmpty() ? null : beside.partition());
    return write(writer, List.of(PositionDelete.<Record>create().set(file.location(), position)))
        .deleteFiles()
        .get(0);
  }

  public StructLike partitionOf(Record row) {
    if (table.spec().fields().isEmpty()) {
      return null;
    }
    PartitionKey key = new PartitionKey(table.spec(), table.schema());
    key.partition(new InternalRecordWrapper(table.schema().asStruct()).wrap(row));
    return key;
  }

  /** As Iceberg's own reader finds them. */
  public List<Record> rows() {
    table.refresh();
    return all(IcebergGenerics.read(table).build());
  }

  public List<Object> values() {
    return rows().stream().map(row -> row.getField("value")).toList();
  }

  public List<DataFile> dataFiles() {
    table.refresh();
    return all(table.newScan().planFiles()).stream().map(FileScanTask::file).toList();
  }

  public int deleteFiles() {
    table.refresh();
    return table.currentSnapshot().deleteManifests(store).stream()
        .mapToInt(manifest -> manifest.addedFilesCount() + manifest.existingFilesCount())
        .sum();
  }

  public static <T> List<T> all(CloseableIterable<T> items) {
    List<T> list = new ArrayList<>();
    try (items) {
      items.forEach(list::add);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return list;
  }

  private FileFormat format() {
    return FileFormat.fromString(
        table.properties().getOrDefault("write.format.default", "parquet"));
  }

  private EncryptedOutputFile newFile() {
    return OutputFileFactory.builderFor(table, 1, 1).format(format()).build().newOutputFile();
  }

  private static <T, R> R write(FileWriter<T, R> writer, List<T> rows) {
    try (writer) {
      writer.write(rows);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return writer.result();
  }
}
