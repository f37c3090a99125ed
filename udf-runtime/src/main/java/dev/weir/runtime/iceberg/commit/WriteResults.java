package dev.weir.runtime.iceberg.commit;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.flink.core.execution.CheckpointingMode;
import org.apache.iceberg.flink.sink.FlinkWriteResult;
import org.apache.iceberg.io.WriteResult;

/**
 * What the writers have sent and no snapshot holds yet. A delete applies only to the files of
 * earlier commits, so two results of one writer must never share a commit.
 */
final class WriteResults {
  /** What a writer's last result has in place of a checkpoint. */
  static final long END_OF_INPUT = Long.MAX_VALUE;

  private final NavigableMap<Long, List<WriteResult>> waiting = new TreeMap<>();
  private final CheckpointingMode mode;
  private long lastTaken = -1;

  WriteResults(CheckpointingMode mode) {
    this.mode = mode;
  }

  void add(FlinkWriteResult sent) {
    WriteResult result = sent.writeResult();
    if (result.dataFiles().length + result.deleteFiles().length > 0) {
      // A batch that a snapshot already holds is closed.
      long checkpoint = Math.max(sent.checkpointId(), lastTaken + 1);
      waiting.computeIfAbsent(checkpoint, unused -> new ArrayList<>()).add(result);
    }
  }

  /**
   * Removes what this checkpoint's snapshot must hold: by checkpoint, the steps to commit in turn.
   * Earlier checkpoints among them were aborted before they reached the committer.
   */
  NavigableMap<Long, List<WriteResult>> take(long checkpoint) {
    // A writer that has ended sends no later barrier, so its last result belongs to this one.
    // Without exact alignment it may have sent results for this and later checkpoints before.
    long upTo = waiting.containsKey(END_OF_INPUT) ? END_OF_INPUT : checkpoint;
    NavigableMap<Long, List<WriteResult>> due = waiting.headMap(upTo, true);
    NavigableMap<Long, List<WriteResult>> batches = new TreeMap<>();
    due.forEach(
        (sentFor, results) ->
            batches
                .computeIfAbsent(Math.min(sentFor, checkpoint), unused -> new ArrayList<>())
                .add(merged(results)));
    due.clear();
    if (mode == CheckpointingMode.EXACTLY_ONCE) {
      batches.replaceAll((unused, ofDifferentWriters) -> List.of(merged(ofDifferentWriters)));
    }
    lastTaken = checkpoint;
    return batches;
  }

  private static WriteResult merged(List<WriteResult> results) {
    return WriteResult.builder().addAll(results).build();
  }
}
