package dev.weir.runtime.migration;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.flink.Reflected;
import java.io.File;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.core.memory.ManagedMemoryUseCase;
import org.apache.flink.runtime.checkpoint.JobManagerTaskRestore;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.runtime.checkpoint.SavepointType;
import org.apache.flink.runtime.checkpoint.StateObjectCollection;
import org.apache.flink.runtime.checkpoint.SubTaskInitializationMetricsBuilder;
import org.apache.flink.runtime.checkpoint.TaskStateSnapshot;
import org.apache.flink.runtime.execution.Environment;
import org.apache.flink.runtime.jobgraph.OperatorID;
import org.apache.flink.runtime.state.CheckpointStreamWithResultProvider;
import org.apache.flink.runtime.state.CheckpointableKeyedStateBackend;
import org.apache.flink.runtime.state.FullSnapshotAsyncWriter;
import org.apache.flink.runtime.state.FullSnapshotResources;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.SavepointKeyedStateHandle;
import org.apache.flink.runtime.state.filesystem.FsCheckpointStreamFactory;
import org.apache.flink.streaming.api.graph.StreamConfig;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.ChainingStrategy;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.operators.Output;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.tasks.StreamTask;
import org.apache.flink.util.FileUtils;
import org.apache.flink.util.FlinkRuntimeException;
import org.jspecify.annotations.Nullable;

/**
 * Claims the old state by its id, converts it, and hands it to the operator that it is chained to.
 * Flink sets up all operators of a chain before it restores any, so that one restores the result as
 * if it were its own, and later saves it under its own id. This operator gets no row and saves
 * nothing. So an id always tells the layout of its state, and no state is converted twice.
 */
final class MigrationOperator extends AbstractStreamOperator<Void>
    implements OneInputStreamOperator<Void, Void> {
  private static final long serialVersionUID = 1L;
  private static final int BUFFER_BYTES = 1 << 16;

  private final String title;
  private final OperatorID heir;
  private final TypeSerializer<?> keys;
  private final OperatorConversion conversion;

  /** The converted state, until it has been restored. */
  private transient volatile @Nullable File folder;

  MigrationOperator(
      String title, OperatorID heir, TypeSerializer<?> keys, OperatorConversion conversion) {
    this.title = title;
    this.heir = heir;
    this.keys = keys;
    this.conversion = conversion;
    setChainingStrategy(ChainingStrategy.ALWAYS);
  }

  @Override
  public void setup(StreamTask<?, ?> task, StreamConfig config, Output<StreamRecord<Void>> output) {
    super.setup(task, config, output);
    Optional<TaskStateSnapshot> restored =
        new Reflected(task.getEnvironment().getTaskStateManager())
            .optional("jobManagerTaskRestore")
            .map(restore -> restore.as(JobManagerTaskRestore.class).getTaskStateSnapshot());
    if (restored.isEmpty() || !holdsState(restored.get(), getOperatorID())) {
      return;
    }
    try {
      handOver(restored.get());
    } catch (Exception e) {
      throw new FlinkRuntimeException(
          "Cannot migrate the state of "
              + title
              + ": "
              + e.getMessage()
              + ". The snapshot is unchanged.",
          e);
    }
  }

  /**
   * Rows in flight do not count: an unaligned checkpoint keeps them with a chain's last operator.
   */
  private static boolean holdsState(TaskStateSnapshot task, OperatorID operator) {
    OperatorSubtaskState state = task.getSubtaskStateByOperatorID(operator);
    return state != null
        && (state.getManagedKeyedState().hasState()
            || state.getRawKeyedState().hasState()
            || state.getManagedOperatorState().hasState());
  }

  private void handOver(TaskStateSnapshot task) throws Exception {
    StreamConfig heirs =
        getContainingTask()
            .getConfiguration()
            .getTransitiveChainedTaskConfigsWithSelf(getUserCodeClassloader())
            .values()
            .stream()
            .filter(config -> config.getOperatorID().equals(heir))
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("it is not chained to its migration"));
    if (holdsState(task, heir)) {
      throw new IllegalStateException(
          "the snapshot has state both for it and for the operator that it should take over from");
    }
    OperatorSubtaskState old = requireNonNull(task.getSubtaskStateByOperatorID(getOperatorID()));
    folder =
        Files.createTempDirectory(
                getContainingTask()
                    .getEnvironment()
                    .getIOManager()
                    .getSpillingDirectories()[0]
                    .toPath(),
                "weir-migration")
            .toFile();
    // Flink does not close an operator whose chain could not be set up.
    getContainingTask().getCancelables().registerCloseable(this::deleteFiles);
    List<KeyedStateHandle> converted = new ArrayList<>();
    long entries = 0;
    for (KeyedStateHandle savepoint : canonical(task, old, heirs)) {
      ConvertedState<?> state =
          new ConvertedState<>(
              savepoint,
              keys.duplicate(),
              getRuntimeContext().getTaskInfo().getMaxNumberOfParallelSubtasks(),
              conversion,
              getUserCodeClassloader());
      converted.add(write(state));
      entries += state.entries();
    }
    task.putSubtaskStateByOperatorID(
        heir, old.toBuilder().setManagedKeyedState(new StateObjectCollection<>(converted)).build());
    task.putSubtaskStateByOperatorID(getOperatorID(), OperatorSubtaskState.builder().build());
    LOG.info("Migrated {} entries of the state of {}", entries, title);
  }

  /**
   * A checkpoint or a native savepoint can be read only by its state backend, which then writes it
   * anew.
   */
  private Collection<KeyedStateHandle> canonical(
      TaskStateSnapshot task, OperatorSubtaskState old, StreamConfig heirs) throws Exception {
    if (old.getManagedKeyedState().stream().allMatch(SavepointKeyedStateHandle.class::isInstance)) {
      return old.getManagedKeyedState();
    }
    if (getContainingTask().getConfiguration().isUnalignedCheckpointsEnabled()) {
      // Flink would drop those that were saved under the old id, and no task would see that.
      throw new IllegalStateException(
          "an unaligned checkpoint may hold rows in flight, so restore a canonical savepoint");
    }
    task.putSubtaskStateByOperatorID(
        getOperatorID(),
        OperatorSubtaskState.builder().setManagedKeyedState(old.getManagedKeyedState()).build());
    Environment environment = getContainingTask().getEnvironment();
    CheckpointableKeyedStateBackend<?> backend =
        getContainingTask()
            .createStreamTaskStateInitializer(
                new SubTaskInitializationMetricsBuilder(System.currentTimeMillis()))
            .streamOperatorStateContext(
                getOperatorID(),
                getClass().getSimpleName(),
                getProcessingTimeService(),
                this,
                keys.duplicate(),
                getContainingTask().getCancelables(),
                getMetricGroup(),
                heirs.getManagedMemoryFractionOperatorUseCaseOfSlot(
                    ManagedMemoryUseCase.STATE_BACKEND,
                    environment.getJobConfiguration(),
                    environment.getTaskManagerInfo().getConfiguration(),
                    getUserCodeClassloader()),
                false)
            .keyedStateBackend();
    try (backend) {
      return List.of(write(backend.savepoint().getSnapshotResources()));
    } finally {
      getContainingTask().getCancelables().unregisterCloseable(backend);
      backend.dispose();
    }
  }

  private KeyedStateHandle write(FullSnapshotResources<?> state) throws Exception {
    org.apache.flink.core.fs.Path place =
        org.apache.flink.core.fs.Path.fromLocalFile(requireNonNull(folder));
    try {
      return requireNonNull(
          new FullSnapshotAsyncWriter<>(
                  SavepointType.savepoint(SavepointFormatType.CANONICAL),
                  () ->
                      new CheckpointStreamWithResultProvider.PrimaryStreamOnly(
                          new FsCheckpointStreamFactory.FsCheckpointStateOutputStream(
                              place, place.getFileSystem(), BUFFER_BYTES, 0)),
                  state)
              .get(getContainingTask().getCancelables())
              .getJobManagerOwnedSnapshot());
    } finally {
      state.release();
    }
  }

  @Override
  public void processElement(StreamRecord<Void> nothing) {
    throw new IllegalStateException("No row is sent to a migration.");
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpoint) {
    deleteFiles();
  }

  private void deleteFiles() {
    FileUtils.deleteDirectoryQuietly(folder);
    folder = null;
  }
}
