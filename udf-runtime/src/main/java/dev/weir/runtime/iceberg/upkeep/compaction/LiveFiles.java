package dev.weir.runtime.iceberg.upkeep.compaction;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.ManifestFiles;
import org.apache.iceberg.ManifestReader;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.FileIO;

/** The files of one snapshot. Each call streams its manifests anew and keeps nothing. */
final class LiveFiles {
  private static final List<String> WITHOUT_STATISTICS =
      List.of(
          "content",
          "file_path",
          "file_format",
          "partition",
          "record_count",
          "file_size_in_bytes",
          "key_metadata");

  private final TableMetadata table;
  private final Snapshot snapshot;
  private final FileIO io;
  private final Runnable progress;

  LiveFiles(TableMetadata table, Snapshot snapshot, FileIO io, Runnable progress) {
    this.table = table;
    this.snapshot = snapshot;
    this.io = io;
    this.progress = progress;
  }

  TableMetadata table() {
    return table;
  }

  Snapshot snapshot() {
    return snapshot;
  }

  void forEachDataFile(BiConsumer<DataFile, ManifestFile> action) {
    for (ManifestFile manifest : snapshot.dataManifests(io)) {
      if (hasLiveFiles(manifest)) {
        read(
            ManifestFiles.read(manifest, io, table.specsById()).select(WITHOUT_STATISTICS),
            file -> action.accept(file, manifest));
      }
    }
  }

  /** With their statistics, which tell the data file that a position delete is for. */
  void forEachDeleteFile(Consumer<DeleteFile> action) {
    for (ManifestFile manifest : snapshot.deleteManifests(io)) {
      if (hasLiveFiles(manifest)) {
        read(ManifestFiles.readDeleteManifest(manifest, io, table.specsById()), action);
      }
    }
  }

  private static boolean hasLiveFiles(ManifestFile manifest) {
    return manifest.hasAddedFiles() || manifest.hasExistingFiles();
  }

  private <F extends ContentFile<F>> void read(ManifestReader<F> manifest, Consumer<F> action) {
    try (manifest) {
      progress.run();
      manifest.forEach(action);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
