package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toSet;

import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileContent;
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

  /** Whether every data file of the partition was checked against the deletes. */
  final boolean isWhole;

  /** Whether the files that were not checked are to wait, and not to follow in the next commit. */
  final boolean isDeferred;

  private final FileIO io;
  private @Nullable RecordWriter writer;

  private Rewrite(
      List<DataFile> replaced,
      List<DeleteFile> spent,
      boolean isWhole,
      boolean isDeferred,
      FileIO io) {
    this.replaced = replaced;
    this.spent = spent;
    this.isWhole = isWhole;
    this.isDeferred = isDeferred;
    this.io = io;
  }

  /** Writes the new files, and leaves none behind if it fails. */
  static Rewrite of(
      Table table,
      PartitionSummary partition,
      Batch batch,
      CompactionPolicy policy,
      Deferrals deferrals,
      Limits limits,
      Runnable progress) {
    TableMetadata metadata = ((HasTableOperations) table).operations().current();
    RecordReader reader = new RecordReader(metadata, table.io(), limits, progress);
    PartitionFiles files = batch.files(partition.id);
    boolean mayWait = !batch.isPartial();
    boolean deferred = mayWait && deferrals.goesOn(partition.id, files, policy);
    DeletedRows scanned =
        DeletedRows.inOldest(
            deferred ? List.of() : files.data, files.deletes, metadata, reader, limits);
    deferred = deferred || (mayWait && deferrals.begins(partition.id, files, scanned, policy));
    boolean open = partition.open && !batch.isPartial();
    DeletedRows deleted =
        deferred
            ? DeletedRows.inOldest(
                toMergeMeanwhile(files.data, open, policy, limits.deferral()),
                files.deletes,
                metadata,
                reader,
                limits)
            : scanned;
    List<DataFile> unchecked =
        files.data.stream().filter(file -> !deleted.covers(file)).collect(toList());
    int maxSmallFiles = open ? Integer.MAX_VALUE : CompactionPolicy.MAX_SMALL_FILES_WHEN_CLOSED;
    Rewrite rewrite =
        new Rewrite(
            choose(deleted.files(), deleted, policy, maxSmallFiles),
            spentDespite(unchecked, files),
            unchecked.isEmpty(),
            deferred,
            table.io());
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

  private static List<DataFile> toMergeMeanwhile(
      List<DataFile> data, boolean open, CompactionPolicy policy, DeferralRule rule) {
    List<DataFile> small =
        data.stream()
            .filter(
                file ->
                    policy.isSmall(file.fileSizeInBytes()) && !rule.isLarge(file.fileSizeInBytes()))
            .collect(toList());
    return policy.isDue(open, small.size(), 0) ? small : List.of();
  }

  /** A delete stays while it may apply to a file that has not been checked against it. */
  private static List<DeleteFile> spentDespite(List<DataFile> unchecked, PartitionFiles files) {
    long oldest =
        unchecked.stream().mapToLong(DataFile::dataSequenceNumber).min().orElse(Long.MAX_VALUE);
    // By path, because a commit removes every entry of a file that was committed twice.
    Set<String> needed =
        files.spent.stream()
            .filter(
                file ->
                    file.content() == FileContent.POSITION_DELETES
                        ? file.dataSequenceNumber() >= oldest
                        : file.dataSequenceNumber() > oldest)
            .map(DeleteFile::location)
            .collect(toSet());
    return files.spent.stream().filter(file -> !needed.contains(file.location())).collect(toList());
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
