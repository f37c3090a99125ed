package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toSet;

import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.FileIO;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The files that the compaction of one partition takes out of the table, and those it puts in. */
final class Rewrite {
  private static final Logger LOG = LoggerFactory.getLogger(Rewrite.class);

  final List<DataFile> replaced;
  final List<DeleteFile> spent;
  private final FileIO io;
  private @Nullable RecordWriter writer;

  private Rewrite(List<DataFile> replaced, List<DeleteFile> spent, FileIO io) {
    this.replaced = replaced;
    this.spent = spent;
    this.io = io;
  }

  /** Writes the new files, and leaves none behind if it fails. */
  static Rewrite of(
      Table table,
      PartitionFiles files,
      CompactionPolicy policy,
      int maxSmallFiles,
      Limits limits,
      Runnable progress) {
    TableMetadata metadata = ((HasTableOperations) table).operations().current();
    RecordReader reader = new RecordReader(metadata, table.io(), limits.bytes() / 4, progress);
    DeletedRows deleted = DeletedRows.in(files, metadata, reader, limits.bytes());
    Rewrite rewrite =
        new Rewrite(choose(files.data, deleted, policy, maxSmallFiles), files.spent, table.io());
    if (!rewrite.replaced.isEmpty()) {
      try {
        rewrite.writer = new RecordWriter(table, rewrite.replaced.get(0), limits.bytes());
        rewrite.copy(reader, rewrite.writer, table.schema(), deleted, policy);
      } catch (RuntimeException | Error e) {
        rewrite.discard();
        throw e;
      }
    }
    return rewrite;
  }

  List<DataFile> added() {
    return writer == null ? List.of() : writer.files();
  }

  boolean isEmpty() {
    return replaced.isEmpty() && spent.isEmpty();
  }

  /** Only for files that are certain not to be in the table. */
  void discard() {
    if (writer == null) {
      return;
    }
    // S3's client refuses to work for an interrupted thread.
    boolean interrupted = Thread.interrupted();
    try {
      writer.endFile();
    } catch (RuntimeException e) {
      LOG.debug("Cannot close a file that is about to be deleted.", e);
    }
    for (String location : writer.locations()) {
      try {
        io.deleteFile(location);
      } catch (RuntimeException e) {
        LOG.warn("Cannot delete the unused file {}: {}", location, e.getClass().getName());
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Oldest first, so that the rows stay in the order in which they came. */
  private static List<DataFile> choose(
      List<DataFile> data, DeletedRows deleted, CompactionPolicy policy, int maxSmallFiles) {
    // By path, because a commit removes every entry of a file that was committed twice.
    Set<String> chosen =
        data.stream()
            .filter(file -> deleted.count(file) > 0)
            .map(DataFile::location)
            .collect(toSet());
    long forcedBytes =
        data.stream()
            .filter(file -> chosen.contains(file.location()))
            .mapToLong(deleted::liveBytes)
            .sum();
    List<DataFile> small =
        data.stream()
            .filter(file -> !chosen.contains(file.location()))
            .filter(file -> policy.isSmall(file.fileSizeInBytes()))
            .sorted(Comparator.comparingLong(DataFile::fileSizeInBytes))
            .collect(toList());
    List<Long> sizes = small.stream().map(DataFile::fileSizeInBytes).collect(toList());
    small
        .subList(0, CompactionPolicy.filesToMerge(sizes, forcedBytes, maxSmallFiles))
        .forEach(file -> chosen.add(file.location()));
    return data.stream()
        .filter(file -> chosen.contains(file.location()))
        .sorted(Comparator.comparing(DataFile::dataSequenceNumber))
        .collect(toList());
  }

  private void copy(
      RecordReader from,
      RecordWriter to,
      Schema schema,
      DeletedRows deleted,
      CompactionPolicy policy) {
    long totalBytes = replaced.stream().mapToLong(deleted::liveBytes).sum();
    long outputs = policy.outputFiles(totalBytes);
    double[] copiedBytes = {0};
    long expectedRows = 0;
    for (DataFile file : replaced) {
      long liveRows = file.recordCount() - deleted.count(file);
      expectedRows += liveRows;
      if (liveRows == 0 && file.recordCount() > 0) {
        continue;
      }
      double rowBytes = (double) file.fileSizeInBytes() / Math.max(1, file.recordCount());
      from.read(
          file,
          schema,
          (row, position) -> {
            if (!deleted.contains(file, position)) {
              to.write(row);
              copiedBytes[0] += rowBytes;
              long next = to.files().size() + 1L;
              if (next < outputs && copiedBytes[0] >= (double) totalBytes / outputs * next) {
                to.endFile();
              }
            }
          });
    }
    to.endFile();
    long writtenRows = to.files().stream().mapToLong(DataFile::recordCount).sum();
    if (writtenRows != expectedRows) {
      throw new IllegalStateException(
          "The new files have " + writtenRows + " rows in the place of " + expectedRows + ".");
    }
  }
}
