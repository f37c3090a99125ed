package dev.weir.runtime.secret;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.flink.Reflected;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.apache.flink.runtime.checkpoint.CheckpointException;
import org.apache.flink.runtime.checkpoint.CheckpointMetaData;
import org.apache.flink.runtime.checkpoint.CheckpointMetricsBuilder;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.execution.Environment;
import org.apache.flink.runtime.jobgraph.OperatorID;
import org.apache.flink.runtime.jobgraph.tasks.CheckpointableTask;
import org.apache.flink.runtime.jobgraph.tasks.CoordinatedTask;
import org.apache.flink.runtime.jobgraph.tasks.TaskInvokable;
import org.apache.flink.runtime.operators.coordination.OperatorEvent;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.runtime.tasks.OneInputStreamTask;
import org.apache.flink.streaming.runtime.tasks.SourceOperatorStreamTask;
import org.apache.flink.streaming.runtime.tasks.SourceStreamTask;
import org.apache.flink.streaming.runtime.tasks.StreamTask;
import org.apache.flink.streaming.runtime.tasks.TwoInputStreamTask;
import org.apache.flink.util.FlinkException;
import org.apache.flink.util.InstantiationUtil;
import org.apache.flink.util.SerializedValue;
import org.jspecify.annotations.Nullable;

/**
 * Runs one of Flink's tasks, and takes the secrets out of whatever fails it. Only the job knows
 * them, and this is the one place that the exceptions of all connectors pass.
 */
@SuppressWarnings("deprecation")
public abstract class RedactingTask implements TaskInvokable, CheckpointableTask, CoordinatedTask {
  /** Flink prints no value of a key with "secret" in it. */
  private static final String KEY = "weir.secret-redactor";

  private static final Map<Class<?>, Class<?>> WRAPPERS =
      Map.of(
          SourceOperatorStreamTask.class, OfSource.class,
          SourceStreamTask.class, OfSourceFunction.class,
          OneInputStreamTask.class, OfOneInput.class,
          TwoInputStreamTask.class, OfTwoInputs.class);

  /** Flink builds and runs a task on one thread, which ends with it. */
  private static final ThreadLocal<Redactor> CURRENT = new ThreadLocal<>();

  private final StreamTask<?, ?> task;
  private final Redactor redactor;

  private RedactingTask(StreamTask<?, ?> task) throws IOException, ClassNotFoundException {
    this.task = task;
    redactor =
        requireNonNull(
            InstantiationUtil.readObjectFromConfig(
                task.getEnvironment().getJobConfiguration(), KEY, getClass().getClassLoader()));
    CURRENT.set(redactor);
  }

  /** That of the task whose thread calls, for an operator that logs failures of its own. */
  public static Redactor currentRedactor() {
    Redactor current = CURRENT.get();
    return current == null ? Redactor.NONE : current;
  }

  /** A job with no secret keeps Flink's own tasks. */
  public static void install(StreamGraph graph, Redactor redactor) {
    if (redactor.isEmpty()) {
      return;
    }
    try {
      InstantiationUtil.writeObjectToConfig(redactor, graph.getJobConfiguration(), KEY);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    for (StreamNode node : graph.getStreamNodes()) {
      Class<?> wrapper = WRAPPERS.get(node.getJobVertexClass());
      if (wrapper != null) {
        new Reflected(node).set("jobVertexClass", wrapper);
      }
    }
  }

  @Override
  public void restore() throws Exception {
    redactor.run(task::restore);
  }

  @Override
  public void invoke() throws Exception {
    redactor.run(task::invoke);
  }

  @Override
  public void cleanUp(@Nullable Throwable failure) throws Exception {
    try {
      redactor.run(() -> task.cleanUp(failure));
    } finally {
      // Flink releases what this object owns, but operators name the inner task as the owner.
      task.getEnvironment().getMemoryManager().releaseAll(task);
    }
  }

  @Override
  public void cancel() throws Exception {
    task.cancel();
  }

  @Override
  public boolean isUsingNonBlockingInput() {
    return task.isUsingNonBlockingInput();
  }

  @Override
  public void maybeInterruptOnCancel(Thread thread, @Nullable String name, @Nullable Long timeout) {
    task.maybeInterruptOnCancel(thread, name, timeout);
  }

  @Override
  public CompletableFuture<Boolean> triggerCheckpointAsync(
      CheckpointMetaData checkpoint, CheckpointOptions options) {
    return task.triggerCheckpointAsync(checkpoint, options);
  }

  @Override
  public void triggerCheckpointOnBarrier(
      CheckpointMetaData checkpoint, CheckpointOptions options, CheckpointMetricsBuilder metrics)
      throws IOException {
    task.triggerCheckpointOnBarrier(checkpoint, options, metrics);
  }

  @Override
  public Future<Void> notifyCheckpointCompleteAsync(long checkpoint) {
    return task.notifyCheckpointCompleteAsync(checkpoint);
  }

  @Override
  public Future<Void> notifyCheckpointAbortAsync(long checkpoint, long latestCompleted) {
    return task.notifyCheckpointAbortAsync(checkpoint, latestCompleted);
  }

  @Override
  public Future<Void> notifyCheckpointSubsumedAsync(long checkpoint) {
    return task.notifyCheckpointSubsumedAsync(checkpoint);
  }

  @Override
  public void abortCheckpointOnBarrier(long checkpoint, CheckpointException cause)
      throws IOException {
    task.abortCheckpointOnBarrier(checkpoint, cause);
  }

  @Override
  public void dispatchOperatorEvent(OperatorID operator, SerializedValue<OperatorEvent> event)
      throws FlinkException {
    task.dispatchOperatorEvent(operator, event);
  }

  /** Flink makes a task from its class's name, so each kind needs a class. */
  public static final class OfSource extends RedactingTask {
    public OfSource(Environment environment) throws Exception {
      super(new SourceOperatorStreamTask<>(environment));
    }
  }

  /** For a source of the older kind. */
  public static final class OfSourceFunction extends RedactingTask {
    public OfSourceFunction(Environment environment) throws Exception {
      super(new SourceStreamTask<>(environment));
    }
  }

  /** For most operators. */
  public static final class OfOneInput extends RedactingTask {
    public OfOneInput(Environment environment) throws Exception {
      super(new OneInputStreamTask<>(environment));
    }
  }

  /** For joins. */
  public static final class OfTwoInputs extends RedactingTask {
    public OfTwoInputs(Environment environment) throws Exception {
      super(new TwoInputStreamTask<>(environment));
    }
  }
}
