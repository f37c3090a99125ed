package dev.weir.runtime.iceberg.commit;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.iceberg.upkeep.Upkeep;
import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.state.CheckpointStreamFactory;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.graph.StreamConfig;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.BoundedOneInput;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.operators.OperatorSnapshotFutures;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.util.IOUtils;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.sink.CommitSummary;
import org.apache.iceberg.flink.sink.FlinkManifestUtil;
import org.apache.iceberg.flink.sink.FlinkWriteResult;
import org.apache.iceberg.flink.sink.IcebergFilesCommitterMetrics;
import org.apache.iceberg.flink.sink.ManifestOutputFileFactory;
import org.apache.iceberg.io.WriteResult;
import org.apache.iceberg.util.PropertyUtil;
import org.apache.iceberg.util.SnapshotUtil;
import org.jspecify.annotations.Nullable;

/**
 * Lists the writers' files in temporary manifests at each checkpoint, and commits them when it is
 * complete. Only the first subtask gets files. Any other exists because a scaler asked for it, and
 * does no more than recover the state that the rescale may have dealt to it.
 */
final class FilesCommitter extends AbstractStreamOperator<Void>
    implements OneInputStreamOperator<FlinkWriteResult, Void>, BoundedOneInput {
  private static final long serialVersionUID = 1L;
  private static final String EMPTY_CHECKPOINTS_PER_COMMIT = "flink.max-continuous-empty-commits";
  private static final long LOCK_WAIT_SECONDS = 5;

  private final Destination destination;
  private final UpkeepSettings upkeepSettings;

  /** Null in all subtasks but the first. */
  private transient @Nullable Session session;

  private transient @Nullable TableCommitter committer;
  private transient @Nullable Upkeep upkeep;

  FilesCommitter(Destination destination, UpkeepSettings upkeepSettings) {
    this.destination = destination;
    this.upkeepSettings = upkeepSettings;
  }

  Destination destination() {
    return destination;
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    TaskInfo task = getRuntimeContext().getTaskInfo();
    CommitterState state = new CommitterState(context.getOperatorStateStore());
    Optional<PendingCommits> restored =
        state.take(destination.operatorId, task.getNumberOfParallelSubtasks());
    boolean isFirst = task.getIndexOfThisSubtask() == 0;
    if (!isFirst && restored.isEmpty()) {
      return;
    }
    committer = new TableCommitter(destination);
    committer.updateRecord();
    if (restored.isPresent()) {
      Recovery.run(destination, committer, restored.get());
    }
    if (isFirst) {
      session = new Session(committer, state);
      session.coverHigherMark(context.getRestoredCheckpointId().orElse(0));
    }
  }

  @Override
  public void open() {
    if (session != null) {
      upkeep =
          Upkeep.start(
              upkeepSettings,
              destination.loader.clone(),
              session.committer.table().name(),
              destination.branch,
              getMetricGroup(),
              session.commitLock,
              session.settledMillis::get);
    }
  }

  @Override
  public void processElement(StreamRecord<FlinkWriteResult> element) {
    requireNonNull(session, "Only the Iceberg committer's first subtask may get files.")
        .results
        .add(element.getValue());
  }

  @Override
  public OperatorSnapshotFutures snapshotState(
      long checkpoint, long millis, CheckpointOptions options, CheckpointStreamFactory streams)
      throws Exception {
    if (session != null && options.getCheckpointType().isSavepoint()) {
      session.pending.noteSavepoint();
    }
    return super.snapshotState(checkpoint, millis, options, streams);
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    if (session != null) {
      session.snapshot(context.getCheckpointId(), context.getCheckpointTimestamp());
    }
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) throws Exception {
    super.notifyCheckpointComplete(checkpoint);
    if (session != null) {
      session.commitUpTo(checkpoint);
    }
  }

  @Override
  public void endInput() throws Exception {
    // If a final checkpoint follows, a commit before it would be repeated after a failure.
    StreamConfig task = getContainingTask().getConfiguration();
    boolean checkpointFollows =
        task.isCheckpointingEnabled()
            && task.getConfiguration()
                .get(CheckpointingOptions.ENABLE_CHECKPOINTS_AFTER_TASKS_FINISH);
    if (session != null && !checkpointFollows) {
      session.writeManifests(WriteResults.END_OF_INPUT);
      session.commitUpTo(WriteResults.END_OF_INPUT);
    }
  }

  @Override
  public void close() throws Exception {
    IOUtils.closeAll(upkeep, committer, super::close);
  }

  /** The first subtask's work during one run. */
  private final class Session {
    final TableCommitter committer;
    final PendingCommits pending;
    final WriteResults results;
    final Lock commitLock = new ReentrantLock(true);

    /** Every file that the writers created before this time is committed. */
    final AtomicLong settledMillis = new AtomicLong();

    private final CommitterState state;
    private final ManifestOutputFileFactory manifests;
    private final IcebergFilesCommitterMetrics figures;
    private final int emptyCheckpointsPerCommit;
    private final NavigableMap<Long, Long> checkpointMillis = new TreeMap<>();
    private long lastCompleted = -1;
    private long lastCompletedMillis;
    private int emptyCheckpoints;

    Session(TableCommitter committer, CommitterState state) {
      this.committer = committer;
      this.state = state;
      Table table = committer.table();
      Run run =
          Run.fresh(getRuntimeContext().getJobInfo().getJobId().toString(), destination.operatorId);
      pending = new PendingCommits(run);
      results = new WriteResults(getContainingTask().getConfiguration().getCheckpointMode());
      // Without the run in their names, a job id that is used again would overwrite older ones.
      manifests =
          FlinkManifestUtil.createOutputFileFactory(
              committer::table,
              table.properties(),
              run.jobId,
              run.operatorId,
              0,
              getRuntimeContext().getTaskInfo().getAttemptNumber(),
              run.id);
      figures = new IcebergFilesCommitterMetrics(getMetricGroup(), table.name());
      emptyCheckpointsPerCommit =
          PropertyUtil.propertyAsInt(table.properties(), EMPTY_CHECKPOINTS_PER_COMMIT, 10);
      if (emptyCheckpointsPerCommit < 1) {
        throw new IllegalArgumentException(
            "The property '"
                + EMPTY_CHECKPOINTS_PER_COMMIT
                + "' of "
                + table.name()
                + " must be at least 1.");
      }
    }

    /**
     * Iceberg's committer goes by the newest mark of its job's id. If this job has that id again,
     * and the first release of Weir restored its snapshot, a higher mark would make it drop files.
     */
    void coverHigherMark(long restoredCheckpoint) {
      Table table = committer.table();
      Snapshot head = table.snapshot(destination.branch);
      if (head == null) {
        return;
      }
      for (Snapshot snapshot : SnapshotUtil.ancestorsOf(head.snapshotId(), table::snapshot)) {
        if (Run.of(snapshot).filter(pending.run::sharesMarksWith).isPresent()) {
          if (Run.checkpointOf(snapshot) > restoredCheckpoint) {
            committer.commitEmpty(pending, restoredCheckpoint);
          }
          return;
        }
      }
    }

    void snapshot(long checkpoint, long millis) throws Exception {
      long start = System.nanoTime();
      writeManifests(checkpoint);
      state.save(pending);
      checkpointMillis.put(checkpoint, millis);
      figures.checkpointDuration(millisSince(start));
    }

    void writeManifests(long checkpoint) throws IOException {
      pending.batches.values().removeIf(batch -> batch.stored().length == 0);
      pending.batches.put(checkpoint, Batch.EMPTY);
      for (Map.Entry<Long, List<WriteResult>> due : results.take(checkpoint).entrySet()) {
        pending.batches.put(
            due.getKey(),
            Batch.write(due.getValue(), destination.spec, () -> manifests.create(due.getKey())));
      }
    }

    void commitUpTo(long checkpoint) throws Exception {
      // Notices may come out of order, and a later one has covered this.
      if (checkpoint <= lastCompleted) {
        return;
      }
      NavigableMap<Long, Batch> due = new TreeMap<>(pending.batches.headMap(checkpoint, true));
      due.values().removeIf(Batch::isEmpty);
      // Now and then an idle job commits too, so that readers can see that it is alive.
      if (!due.isEmpty() || ++emptyCheckpoints >= emptyCheckpointsPerCommit) {
        commit(checkpoint, due);
        emptyCheckpoints = 0;
      } else {
        figures.updateCommitSummary(new CommitSummary());
      }
      pending.batches.headMap(checkpoint, true).clear();
      lastCompleted = checkpoint;
      settledMillis.set(lastCompletedMillis);
      lastCompletedMillis = checkpointMillis.getOrDefault(checkpoint, lastCompletedMillis);
      checkpointMillis.headMap(checkpoint, true).clear();
    }

    private void commit(long checkpoint, NavigableMap<Long, Batch> due) throws Exception {
      // The lock only spares upkeep and the committer each other's conflicts. Rows do not wait for
      // it.
      boolean locked = commitLock.tryLock(LOCK_WAIT_SECONDS, TimeUnit.SECONDS);
      try {
        long start = System.nanoTime();
        committer.reload();
        if (due.isEmpty()) {
          committer.commitEmpty(pending, checkpoint);
          figures.updateCommitSummary(new CommitSummary());
        } else {
          figures.updateCommitSummary(committer.commit(pending, due));
        }
        figures.commitDuration(millisSince(start));
      } finally {
        if (locked) {
          commitLock.unlock();
        }
      }
    }

    private long millisSince(long nanos) {
      return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - nanos);
    }
  }
}
