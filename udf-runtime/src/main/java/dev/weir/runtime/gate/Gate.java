package dev.weir.runtime.gate;

import dev.weir.runtime.write.TableWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.apache.flink.util.concurrent.ExecutorThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * A queue whose entries leave in order, each once its writes have their outcomes. It knows nothing
 * of Flink. All its methods belong to one thread; senders hand their results over in a queue.
 */
final class Gate implements AutoCloseable {
  /** A row, a watermark or a change of status that waits its turn. */
  interface Entry {
    boolean isReady();

    long bytes();

    void emit() throws Exception;
  }

  private static final long MAX_BYTES = 32L << 20;

  private final int capacity;
  private final Runnable wakeUp;
  private final Deque<Entry> entries = new ArrayDeque<>();
  private final BlockingQueue<Runnable> results = new LinkedBlockingQueue<>();
  private final AtomicBoolean wakeUpAsked = new AtomicBoolean();
  private final ExecutorService senders =
      Executors.newCachedThreadPool(new ExecutorThreadFactory("weir-gate"));
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(new ExecutorThreadFactory("weir-gate-timer"));
  private final List<TableBatcher> batchers = new ArrayList<>();
  private long bytes;
  private @Nullable Exception failure;

  /**
   * @param capacity {@link #add} blocks while this many entries wait, or while a batcher is full
   * @param wakeUp called from any thread, to have the owner call {@link #advance} soon
   */
  Gate(int capacity, Runnable wakeUp) {
    this.capacity = capacity;
    this.wakeUp = wakeUp;
  }

  TableBatcher batcher(TableWriter writer) {
    ClassLoader userCode = Thread.currentThread().getContextClassLoader();
    Executor withUserCode =
        work ->
            senders.execute(
                () -> {
                  Thread.currentThread().setContextClassLoader(userCode);
                  work.run();
                });
    TableBatcher batcher = new TableBatcher(writer, withUserCode, this::handOverAfter);
    batchers.add(batcher);
    return batcher;
  }

  // The work runs on the owner's thread and fails there, so the timer's future has nothing to say.
  @SuppressWarnings("FutureReturnValueIgnored")
  private void handOverAfter(long nanos, Runnable work) {
    if (nanos == 0) {
      handOver(work);
    } else {
      timer.schedule(() -> handOver(work), nanos, TimeUnit.NANOSECONDS);
    }
  }

  private void handOver(Runnable result) {
    results.add(result);
    if (!wakeUpAsked.getAndSet(true)) {
      wakeUp.run();
    }
  }

  /** Blocks while the gate is full, which is how a slow table becomes back-pressure. */
  void add(Entry entry) throws Exception {
    entries.add(entry);
    bytes += entry.bytes();
    runWhile(this::isFull);
  }

  private boolean isFull() {
    for (TableBatcher batcher : batchers) {
      if (batcher.isFull()) {
        return true;
      }
    }
    return entries.size() >= capacity || bytes > MAX_BYTES;
  }

  /** Takes in the results that have arrived, and emits what is ready. */
  void advance() throws Exception {
    wakeUpAsked.set(false);
    runWhile(() -> false);
  }

  /** Blocks until every entry has been emitted. */
  void drain() throws Exception {
    runWhile(() -> !entries.isEmpty());
  }

  private void runWhile(BooleanSupplier mustWait) throws Exception {
    // After a failure no checkpoint may pass, even if the caller swallowed the exception.
    if (failure != null) {
      throw failure;
    }
    try {
      for (Runnable result = results.poll(); result != null; result = results.poll()) {
        result.run();
      }
      emitReady();
      while (mustWait.getAsBoolean()) {
        results.take().run();
        emitReady();
      }
    } catch (Exception e) {
      failure = e;
      throw e;
    }
  }

  private void emitReady() throws Exception {
    while (!entries.isEmpty() && entries.element().isReady()) {
      Entry entry = entries.remove();
      bytes -= entry.bytes();
      entry.emit();
    }
  }

  @Override
  public void close() {
    senders.shutdownNow();
    timer.shutdownNow();
  }
}
