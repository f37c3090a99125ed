package dev.weir.runtime.iceberg.commit;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.BasicTypeInfo;
import org.apache.flink.api.common.typeinfo.PrimitiveArrayTypeInfo;
import org.apache.flink.table.runtime.typeutils.SortedMapTypeInfo;
import org.apache.iceberg.types.Comparators;
import org.apache.iceberg.types.Types;

/**
 * The committer's operator state: the two lists of Iceberg's own committer, so that each can
 * restore the other's snapshots, and one of Weir's. Weir's repeats the other two, because a rescale
 * may deal the three to different subtasks.
 */
final class CommitterState {
  private final ListState<SortedMap<Long, byte[]>> stockBatches;
  private final ListState<String> stockJobId;
  private final ListState<byte[]> own;

  CommitterState(OperatorStateStore store) throws Exception {
    stockBatches =
        store.getListState(
            new ListStateDescriptor<>(
                "iceberg-files-committer-state",
                new SortedMapTypeInfo<>(
                    BasicTypeInfo.LONG_TYPE_INFO,
                    PrimitiveArrayTypeInfo.BYTE_PRIMITIVE_ARRAY_TYPE_INFO,
                    Comparators.<Long>forType(Types.LongType.get()))));
    stockJobId =
        store.getListState(
            new ListStateDescriptor<>("iceberg-flink-job-id", BasicTypeInfo.STRING_TYPE_INFO));
    own =
        store.getListState(
            new ListStateDescriptor<>(
                "weir-pending-commits", PrimitiveArrayTypeInfo.BYTE_PRIMITIVE_ARRAY_TYPE_INFO));
  }

  /** Removes what the restored snapshot has dealt to this subtask. */
  Optional<PendingCommits> take(String operatorId, int subtasks) throws Exception {
    Optional<SortedMap<Long, byte[]>> batches = take(stockBatches);
    Optional<String> jobId = take(stockJobId);
    Optional<byte[]> stored = take(own);
    PendingCommits ours = stored.isPresent() ? PendingCommits.deserialize(stored.get()) : null;
    // What Iceberg's committer saved has a max parallelism of 1, and so is never dealt out.
    if (subtasks > 1 || batches.isEmpty() || jobId.isEmpty()) {
      return Optional.ofNullable(ours);
    }
    // Iceberg's committer carries Weir's list along unchanged, but adds its checkpoint to its own.
    if (ours != null
        && ours.run.jobId.equals(jobId.get())
        && ours.batches.keySet().equals(batches.get().keySet())) {
      return Optional.of(ours);
    }
    PendingCommits stock = new PendingCommits(Run.stock(jobId.get(), operatorId));
    batches.get().forEach((checkpoint, batch) -> stock.batches.put(checkpoint, new Batch(batch)));
    return Optional.of(stock);
  }

  void save(PendingCommits pending) throws Exception {
    SortedMap<Long, byte[]> batches = new TreeMap<>();
    pending.batches.forEach((checkpoint, batch) -> batches.put(checkpoint, batch.stored()));
    stockBatches.update(List.of(batches));
    stockJobId.update(List.of(pending.run.jobId));
    own.update(List.of(pending.serialize()));
  }

  private static <T> Optional<T> take(ListState<T> state) throws Exception {
    List<T> elements = new ArrayList<>();
    state.get().forEach(elements::add);
    state.clear();
    if (elements.size() > 1) {
      throw new IllegalStateException(
          "Cannot restore the Iceberg committer: the snapshot holds the state of "
              + elements.size()
              + " committers under its id. Restore another snapshot.");
    }
    return elements.stream().findFirst();
  }
}
