package dev.weir.runtime.dynamodb.source;

import dev.weir.runtime.dynamodb.TableReader;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.flink.util.ExceptionUtils;
import org.apache.flink.util.concurrent.ExecutorThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * Runs cursors on a few threads, and hands their pages to the task's thread. A thread waits with
 * its page while the task is behind, so memory does not grow with a table or with its shards.
 */
final class PageFetcher implements AutoCloseable {
  private final ScheduledExecutorService threads =
      Executors.newScheduledThreadPool(
          TableReader.CONNECTIONS, new ExecutorThreadFactory("weir-dynamodb-reader"));
  private final ClassLoader userCode = Thread.currentThread().getContextClassLoader();
  private final BlockingQueue<Page> pages = new ArrayBlockingQueue<>(2, true);
  private CompletableFuture<Void> available = new CompletableFuture<>();
  private volatile @Nullable Throwable failure;

  /** Reads to the split's end. Its pages arrive in order, as the next is read only after this. */
  void run(SplitCursor cursor, RowDecoder decoder) {
    threads.schedule(() -> fetch(cursor, decoder), cursor.pause().toNanos(), TimeUnit.NANOSECONDS);
  }

  private void fetch(SplitCursor cursor, RowDecoder decoder) {
    Thread.currentThread().setContextClassLoader(userCode);
    try {
      Page page = cursor.next().resumableAt(decoder.takePositions());
      pages.put(page);
      if (!page.after.isFinished()) {
        run(cursor, decoder);
      }
    } catch (InterruptedException | RuntimeException | Error e) {
      failure = e;
    }
    wakeUp();
  }

  /** Throws what any cursor has thrown. */
  @Nullable Page poll() throws Exception {
    if (failure != null) {
      ExceptionUtils.rethrowException(failure);
    }
    return pages.poll();
  }

  /** Completes when there is something to poll, or at {@link #wakeUp}. */
  synchronized CompletableFuture<Void> available() {
    if (available.isDone() && pages.isEmpty() && failure == null) {
      available = new CompletableFuture<>();
    }
    return available;
  }

  synchronized void wakeUp() {
    available.complete(null);
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
