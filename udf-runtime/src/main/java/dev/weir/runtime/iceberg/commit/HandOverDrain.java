package dev.weir.runtime.iceberg.commit;

import java.util.Optional;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.state.CheckpointStreamFactory;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.operators.OperatorSnapshotFutures;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/**
 * Takes the state of the former committer during a hand-over, and commits what waits in it. That is
 * done before the new committer's first commit, since no checkpoint completes until it is.
 */
final class HandOverDrain extends AbstractStreamOperator<Void>
    implements OneInputStreamOperator<Void, Void> {
  private static final long serialVersionUID = 1L;

  private final Destination destination;

  HandOverDrain(Destination destination) {
    this.destination = destination;
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    Optional<PendingCommits> restored =
        new CommitterState(context.getOperatorStateStore())
            .take(
                destination.operatorId,
                getRuntimeContext().getTaskInfo().getNumberOfParallelSubtasks());
    if (restored.isPresent()) {
      try (TableCommitter committer = new TableCommitter(destination)) {
        committer.updateRecord();
        Recovery.run(destination, committer, restored.get());
      }
    }
  }

  /** Saves nothing, not even empty lists, so that a job without this operator can restore. */
  @Override
  public OperatorSnapshotFutures snapshotState(
      long checkpoint, long millis, CheckpointOptions options, CheckpointStreamFactory streams) {
    return new OperatorSnapshotFutures();
  }

  @Override
  public void processElement(StreamRecord<Void> nothing) {}
}
