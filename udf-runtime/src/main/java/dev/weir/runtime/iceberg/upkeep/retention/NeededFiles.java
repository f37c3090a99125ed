package dev.weir.runtime.iceberg.upkeep.retention;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.flink.table.runtime.util.collections.LongHashSet;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.PartitionStatisticsFile;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotParser;
import org.apache.iceberg.StatisticsFile;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.avro.Avro;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.data.avro.PlannedDataReader;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.relocated.com.google.common.hash.Hashing;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;
import org.apache.iceberg.types.Types.StructType;

/**
 * The files that must stay. It holds a hash of each file's name without its folder, so it is small,
 * and blind to how a path is spelt (s3 or s3a, one slash or two). A collision only keeps a file.
 */
final class NeededFiles {
  /** The set then takes 64 MB. */
  private static final int MAX_FILES = 6_000_000;

  private static final int DELETED = 2;
  private static final Schema ENTRY =
      new Schema(
          NestedField.required(0, "status", Types.IntegerType.get()),
          NestedField.required(2, "data_file", StructType.of(DataFile.FILE_PATH)));

  private final FileIO io;
  private final Runnable progress;
  private final LongHashSet names = new LongHashSet();
  private final LongHashSet manifestsRead = new LongHashSet();
  private int size;

  NeededFiles(FileIO io, Runnable progress) {
    this.io = io;
    this.progress = progress;
  }

  static String nameOf(String location) {
    return location.substring(location.lastIndexOf('/') + 1);
  }

  boolean contains(String location) {
    return names.contains(hash(nameOf(location)));
  }

  /** Returns whether the file is new here. */
  boolean add(String location) {
    boolean added = names.add(hash(nameOf(location)));
    if (added && ++size > MAX_FILES) {
      throw new IllegalStateException(
          "The table's history has more than "
              + MAX_FILES
              + " files, which is too many to clean up inside the job. Use Spark or Glue for it.");
    }
    return added;
  }

  void addSnapshot(Snapshot snapshot) {
    if (snapshot.manifestListLocation() != null) {
      add(snapshot.manifestListLocation());
    }
    for (ManifestFile manifest : manifestsOf(snapshot)) {
      // By the whole path: to take one manifest for another would lose its files.
      if (manifestsRead.add(hash(manifest.path()))) {
        addManifest(io.newInputFile(manifest.path(), manifest.length()));
      }
    }
  }

  void addManifest(InputFile manifest) {
    add(manifest.location());
    forEachFileIn(manifest, this::add);
  }

  void addStatistics(TableMetadata table) {
    statisticsOf(table).forEach(this::add);
  }

  static Stream<String> statisticsOf(TableMetadata table) {
    return Stream.concat(
        table.statisticsFiles().stream().map(StatisticsFile::path),
        table.partitionStatisticsFiles().stream().map(PartitionStatisticsFile::path));
  }

  List<ManifestFile> manifestsOf(Snapshot snapshot) {
    progress.run();
    // From a copy, since a snapshot keeps the list that it has read, and there may be thousands.
    return SnapshotParser.fromJson(SnapshotParser.toJson(snapshot)).allManifests(io);
  }

  /** Reads data and delete manifests alike, and needs no spec for it. */
  void forEachFileIn(InputFile manifest, Consumer<String> action) {
    progress.run();
    try (CloseableIterable<Record> entries =
        Avro.read(manifest)
            .project(ENTRY)
            .createResolvingReader(PlannedDataReader::create)
            .build()) {
      for (Record entry : entries) {
        if (entry.get(0, Integer.class) != DELETED) {
          action.accept(entry.get(1, Record.class).get(0, String.class));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read " + manifest.location(), e);
    }
  }

  private static long hash(String text) {
    return Hashing.murmur3_128().hashUnencodedChars(text).asLong();
  }
}
