package dev.weir.server.operation;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.environment.WeirSettings;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Service;

/** Runs operations in the background, one at a time for each pipeline. */
@Service
public class Operations implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Operations.class);

  private final OperationStore store;
  private final WeirSettings settings;
  private final MeterRegistry meters;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Map<Long, Progress> running = new ConcurrentHashMap<>();

  Operations(OperationStore store, WeirSettings settings, MeterRegistry meters) {
    this.store = store;
    this.settings = settings;
    this.meters = meters;
    Operation.Failure restart =
        new Operation.Failure(
            ErrorCode.INTERRUPTED,
            "Weir stopped during this operation. Read the pipeline's status, and ask again if need be.");
    store.running().forEach(operation -> end(operation, Operation.Status.UNKNOWN, restart));
  }

  /** Saves the operation, sets its work going and returns at once. */
  public synchronized Operation begin(
      String pipeline, Operation.Type type, Object request, Consumer<Progress> work) {
    requireIdle(pipeline);
    Operation operation = get(store.begin(pipeline, type, request));
    Progress progress = new Progress(operation.id(), store, settings);
    running.put(operation.id(), progress);
    threads.execute(() -> run(operation, () -> work.accept(progress)));
    return operation;
  }

  /** Like {@link #begin}, but cancels the operation that is running. */
  public synchronized Operation interrupt(
      String pipeline, Operation.Type type, Object request, Consumer<Progress> work) {
    store
        .runningOn(pipeline)
        .ifPresent(
            operation -> {
              Optional.ofNullable(running.get(operation.id())).ifPresent(Progress::cancel);
              end(
                  operation,
                  Operation.Status.CANCELLED,
                  new Operation.Failure(ErrorCode.INTERRUPTED, "A forced stop took over."));
            });
    return begin(pipeline, type, request, work);
  }

  /** Does short work while no operation runs on the pipeline, or can begin. */
  public synchronized void whileIdle(String pipeline, Runnable work) {
    requireIdle(pipeline);
    work.run();
  }

  public Operation get(long id) {
    return store
        .find(id)
        .orElseThrow(() -> WeirException.notFound("operation", String.valueOf(id), List.of()));
  }

  /** The newest first. */
  public List<Operation> of(String pipeline) {
    return store.of(pipeline);
  }

  public void requireIdle(String pipeline) {
    store
        .runningOn(pipeline)
        .ifPresent(
            other -> {
              throw new WeirException(
                  ErrorCode.OPERATION_IN_PROGRESS,
                  "Operation %d (%s) is running on %s. Wait for it, or stop with force=true."
                      .formatted(other.id(), other.type(), pipeline));
            });
  }

  private void run(Operation operation, Runnable work) {
    try {
      work.run();
      end(operation, Operation.Status.SUCCEEDED, null);
    } catch (CancellationException e) {
      LOG.info("Operation {} was cut short", operation.id());
    } catch (WeirException e) {
      Operation.Status status =
          e.code() == ErrorCode.TIMED_OUT ? Operation.Status.UNKNOWN : Operation.Status.FAILED;
      end(operation, status, new Operation.Failure(e.code(), e.getMessage()));
    } catch (RuntimeException | Error e) {
      LOG.error("Operation {} failed", operation.id(), e);
      end(
          operation,
          Operation.Status.FAILED,
          new Operation.Failure(ErrorCode.INTERNAL_ERROR, "Weir failed. Its log has the cause."));
    } finally {
      running.remove(operation.id());
    }
  }

  private void end(
      Operation operation, Operation.Status status, Operation.@Nullable Failure failure) {
    if (store.end(operation.id(), status, failure)) {
      LOG.info(
          "Operation {} ({} of {}) ended as {}",
          operation.id(),
          operation.type(),
          operation.pipeline(),
          status);
      meters
          .counter("weir.operations", "type", operation.type().name(), "status", status.name())
          .increment();
    }
  }

  @Override
  public void close() {
    running.values().forEach(Progress::cancel);
    threads.shutdown();
  }
}
