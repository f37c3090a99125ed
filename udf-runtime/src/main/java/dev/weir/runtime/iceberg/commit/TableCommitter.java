package dev.weir.runtime.iceberg.commit;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.iceberg.AppendFiles;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.ReplacePartitions;
import org.apache.iceberg.RowDelta;
import org.apache.iceberg.SnapshotUpdate;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.Transaction;
import org.apache.iceberg.Transactions;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.flink.TableLoader;
import org.apache.iceberg.flink.sink.CommitSummary;
import org.apache.iceberg.flink.sink.FlinkManifestUtil;
import org.apache.iceberg.io.WriteResult;
import org.apache.iceberg.util.Tasks;
import org.apache.iceberg.util.ThreadPools;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An open table, and the commits to it. Each is atomic, on record, and safe to repeat. */
final class TableCommitter implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TableCommitter.class);

  // Around Iceberg's own few retries. Upkeep and other pipelines commit too, and to give up
  // restarts the job.
  private static final int MAX_RETRIES = 30;
  private static final long MIN_PAUSE_MILLIS = 20;
  private static final long MAX_PAUSE_MILLIS = 2_000;
  private static final long MAX_RETRY_MILLIS = 300_000;

  private final Destination destination;
  private final TableLoader loader;
  private final ExecutorService workers;
  private Table table;

  TableCommitter(Destination destination) throws IOException {
    this.destination = destination;
    loader = destination.loader.clone();
    try {
      loader.open();
      table = loader.loadTable();
    } catch (RuntimeException e) {
      loader.close();
      throw e;
    }
    workers =
        ThreadPools.newFixedThreadPool(
            "iceberg-committer-" + destination.operatorId, destination.workerThreads);
  }

  Table table() {
    return table;
  }

  TableMetadata metadata() {
    return operations().current();
  }

  /** Loads the table anew, for a catalog may hand out credentials with it that expire. */
  void reload() {
    table = loader.loadTable();
  }

  /** Begins the record, or adds what Iceberg's own committers have done since. */
  void updateRecord() {
    updateRecord(UnaryOperator.identity());
  }

  void updateRecord(UnaryOperator<CommitRecord> change) {
    retry(
        () -> {
          TableMetadata base = operations().refresh();
          TableMetadata updated = RecordingOperations.withRecord(base, change);
          if (!updated.properties().equals(base.properties())) {
            operations().commit(base, updated);
          }
        });
  }

  /** Commits these batches of the run, which are not empty, and deletes their manifests. */
  CommitSummary commit(PendingCommits of, NavigableMap<Long, Batch> batches) throws IOException {
    NavigableMap<Long, List<WriteResult>> files = new TreeMap<>();
    List<ManifestFile> manifests = new ArrayList<>();
    for (Map.Entry<Long, Batch> batch : batches.entrySet()) {
      files.put(batch.getKey(), batch.getValue().read(table));
      manifests.addAll(batch.getValue().manifests());
    }
    commitFiles(of, files);
    CommitSummary summary = new CommitSummary();
    summary.addAll(files);
    LOG.info(
        "Committed checkpoint {} to {}, branch {}: {}",
        files.lastKey(),
        table.name(),
        destination.branch,
        summary);
    FlinkManifestUtil.deleteCommittedManifests(table, manifests, of.run.jobId, files.lastKey());
    return summary;
  }

  /** Adds a snapshot that only says how far the run has come. */
  void commitEmpty(PendingCommits of, long checkpoint) {
    commitFiles(of, new TreeMap<>(Map.of(checkpoint, List.of())));
  }

  /** Leaves the temporary manifests, for a later restore to find. */
  void commitKeepingManifests(PendingCommits of) throws IOException {
    NavigableMap<Long, List<WriteResult>> files = new TreeMap<>();
    for (Map.Entry<Long, Batch> batch : of.batches.entrySet()) {
      files.put(batch.getKey(), batch.getValue().read(table));
    }
    commitFiles(of, files);
  }

  private void commitFiles(PendingCommits of, NavigableMap<Long, List<WriteResult>> files) {
    retry(
        () -> {
          long committed = new CommitRecord(operations().refresh().properties()).committed(of.run);
          NavigableMap<Long, List<WriteResult>> left = files.tailMap(committed, false);
          if (left.isEmpty()) {
            return;
          }
          UnaryOperator<CommitRecord> note =
              record ->
                  record.add(
                      of.run, left.lastKey(), of.mayHaveSavepoint(), System.currentTimeMillis());
          Transaction transaction =
              Transactions.newTransaction(
                  table.name(), new RecordingOperations(operations(), of.run, committed, note));
          stage(transaction, of.run, left);
          transaction.commitTransaction();
        });
  }

  private void stage(
      Transaction transaction, Run run, NavigableMap<Long, List<WriteResult>> files) {
    WriteResult.Builder merging = WriteResult.builder();
    files.values().forEach(merging::addAll);
    WriteResult all = merging.build();
    if (all.deleteFiles().length > 0) {
      if (destination.overwrites) {
        throw new IllegalStateException(
            "Cannot overwrite partitions of "
                + table.name()
                + " with updates or deletes. Use INSERT INTO.");
      }
      // An equality delete applies only to the files of earlier snapshots.
      files.forEach(
          (checkpoint, steps) ->
              steps.forEach(
                  step -> {
                    RowDelta delta = transaction.newRowDelta();
                    Stream.of(step.dataFiles()).forEach(delta::addRows);
                    Stream.of(step.deleteFiles()).forEach(delta::addDeletes);
                    stage(delta, run, checkpoint);
                  }));
    } else if (destination.overwrites && all.dataFiles().length > 0) {
      ReplacePartitions overwrite = transaction.newReplacePartitions();
      Stream.of(all.dataFiles()).forEach(overwrite::addFile);
      stage(overwrite, run, files.lastKey());
    } else {
      AppendFiles append = transaction.newAppend();
      Stream.of(all.dataFiles()).forEach(append::appendFile);
      stage(append, run, files.lastKey());
    }
  }

  private void stage(SnapshotUpdate<?> update, Run run, long checkpoint) {
    destination.snapshotProperties.forEach(update::set);
    run.mark(checkpoint).forEach(update::set);
    update.scanManifestsWith(workers);
    update.toBranch(destination.branch);
    update.commit();
  }

  private static void retry(Runnable commit) {
    Tasks.foreach(commit)
        .retry(MAX_RETRIES)
        .exponentialBackoff(MIN_PAUSE_MILLIS, MAX_PAUSE_MILLIS, MAX_RETRY_MILLIS, 2)
        .onlyRetryOn(CommitFailedException.class, RecordingOperations.RecordMovedException.class)
        .run(Runnable::run);
  }

  private TableOperations operations() {
    return ((HasTableOperations) table).operations();
  }

  @Override
  public void close() throws IOException {
    workers.shutdown();
    loader.close();
  }
}
