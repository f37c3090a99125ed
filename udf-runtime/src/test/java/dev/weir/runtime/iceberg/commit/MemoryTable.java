package dev.weir.runtime.iceberg.commit;

import static org.apache.iceberg.types.Types.NestedField.required;

import dev.weir.runtime.flink.Reflected;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.iceberg.AppendFiles;
import org.apache.iceberg.BaseMetastoreTableOperations;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileMetadata;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.RewriteFiles;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.flink.TableLoader;
import org.apache.iceberg.inmemory.InMemoryFileIO;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.FileInfo;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.io.OutputFile;
import org.apache.iceberg.io.SupportsPrefixOperations;
import org.apache.iceberg.io.WriteResult;
import org.apache.iceberg.types.Types;

/** A real Iceberg table in memory, whose data files are empty, and what others may do to it. */
final class MemoryTable implements TableLoader {
  private static final long serialVersionUID = 1L;
  private static final Schema SCHEMA = new Schema(required(1, "part", Types.IntegerType.get()));

  /** The spec as the writers know it, whatever the table's becomes. */
  static final PartitionSpec SPEC = PartitionSpec.builderFor(SCHEMA).identity("part").build();

  /** Runs just before the catalog swaps the metadata, and just after. */
  Runnable beforeSwap = () -> {};

  Runnable afterSwap = () -> {};

  Runnable beforeRefresh = () -> {};
  Consumer<String> beforeRead = file -> {};

  private final String location = "memory://" + UUID.randomUUID();
  private final Map<String, Long> writtenMillis = new ConcurrentHashMap<>();
  private final FileIO io = new Store();

  private String metadataFile;
  private int files;

  MemoryTable() {
    Map<String, String> noPauses =
        Map.of("commit.retry.min-wait-ms", "1", "commit.retry.max-wait-ms", "1");
    new Operations().commit(null, TableMetadata.newTableMetadata(SCHEMA, SPEC, location, noPauses));
  }

  private record Stock(
      TableLoader tableLoader,
      String branch,
      boolean replacePartitions,
      int workerPoolSize,
      PartitionSpec spec,
      Map<String, String> snapshotProperties) {}

  Destination destination(String branch, boolean overwrites, Map<String, String> options) {
    return new Destination(
        new Reflected(
            new Stock(
                this, branch, overwrites, 1, SPEC, Committers.propertiesFor(loadTable(), options))),
        "operator");
  }

  Destination destination() {
    return destination("main", false, Map.of());
  }

  DataFile dataFile(int part) {
    return DataFiles.builder(SPEC)
        .withPath(newFile())
        .withPartitionPath("part=" + part)
        .withRecordCount(1)
        .withFileSizeInBytes(1)
        .build();
  }

  DeleteFile deleteFile(int part) {
    return FileMetadata.deleteFileBuilder(SPEC)
        .ofEqualityDeletes(1)
        .withPath(newFile())
        .withPartitionPath("part=" + part)
        .withRecordCount(1)
        .withFileSizeInBytes(1)
        .build();
  }

  Batch batch(WriteResult... steps) throws IOException {
    return Batch.write(List.of(steps), SPEC, this::newManifest);
  }

  Batch batch(DataFile file) throws IOException {
    return batch(WriteResult.builder().addDataFiles(file).build());
  }

  /** As Iceberg's own committer does it, which leaves the manifests if it dies just then. */
  void commitAsStock(Run run, long checkpoint, Batch batch) throws IOException {
    AppendFiles append = loadTable().newAppend();
    batch
        .read(loadTable())
        .forEach(step -> Stream.of(step.dataFiles()).forEach(append::appendFile));
    run.mark(checkpoint).forEach(append::set);
    append.commit();
  }

  void deleteManifests(Batch batch) {
    batch.manifests().forEach(manifest -> delete(manifest.path()));
  }

  void delete(String file) {
    if (((InMemoryFileIO) io).fileExists(file)) {
      io.deleteFile(file);
    }
  }

  /** Replaces all data files with one. */
  void compact() {
    List<DataFile> live = liveFiles("main");
    if (!live.isEmpty()) {
      RewriteFiles rewrite =
          loadTable()
              .newRewrite()
              .validateFromSnapshot(loadTable().currentSnapshot().snapshotId())
              .addFile(dataFile(0));
      live.forEach(rewrite::deleteFile);
      rewrite.commit();
    }
  }

  void expireAllButOne() {
    loadTable().expireSnapshots().expireOlderThan(Long.MAX_VALUE).retainLast(1).commit();
  }

  List<String> olderMetadataFiles() {
    return new Operations()
        .current().previousFiles().stream().map(TableMetadata.MetadataLogEntry::file).toList();
  }

  List<DataFile> liveFiles(String branch) {
    List<DataFile> live = new ArrayList<>();
    if (loadTable().snapshot(branch) != null) {
      loadTable().newScan().useRef(branch).planFiles().forEach(task -> live.add(task.file()));
    }
    return live;
  }

  List<String> live() {
    return liveFiles("main").stream().map(DataFile::location).toList();
  }

  /** Its time differs from that of any commit before or after it. */
  private OutputFile newManifest() {
    String file = location + "/" + ++files + ".avro";
    writtenMillis.put(file, nextMillisecond());
    nextMillisecond();
    return io.newOutputFile(file);
  }

  private static long nextMillisecond() {
    long next = System.currentTimeMillis() + 1;
    while (System.currentTimeMillis() < next) {
      Thread.onSpinWait();
    }
    return next;
  }

  private final class Store extends InMemoryFileIO implements SupportsPrefixOperations {
    private static final long serialVersionUID = 1L;

    @Override
    public InputFile newInputFile(String file) {
      beforeRead.accept(file);
      return super.newInputFile(file);
    }

    @Override
    public Iterable<FileInfo> listPrefix(String manifest) {
      return List.of(
          new FileInfo(manifest, newInputFile(manifest).getLength(), writtenMillis.get(manifest)));
    }

    @Override
    public void deletePrefix(String prefix) {
      throw new UnsupportedOperationException();
    }
  }

  private String newFile() {
    String file = location + "/" + ++files + ".parquet";
    ((InMemoryFileIO) io).addFile(file, new byte[1]);
    return file;
  }

  @Override
  public Table loadTable() {
    return new BaseTable(new Operations(), "lake.db.t");
  }

  @Override
  public void open() {}

  @Override
  public boolean isOpen() {
    return true;
  }

  @Override
  public TableLoader clone() {
    return this;
  }

  @Override
  public void close() {}

  private final class Operations extends BaseMetastoreTableOperations {
    @Override
    protected void doRefresh() {
      beforeRefresh.run();
      if (metadataFile == null) {
        disableRefresh();
      } else {
        refreshFromMetadataLocation(metadataFile);
      }
    }

    @Override
    protected void doCommit(TableMetadata base, TableMetadata metadata) {
      String written = writeNewMetadataIfRequired(base == null, metadata);
      beforeSwap.run();
      if (base != null && !base.metadataFileLocation().equals(metadataFile)) {
        throw new CommitFailedException("Someone else has committed.");
      }
      metadataFile = written;
      afterSwap.run();
    }

    @Override
    protected String tableName() {
      return "lake.db.t";
    }

    @Override
    public FileIO io() {
      return io;
    }
  }
}
