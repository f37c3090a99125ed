package dev.weir.sandbox.dynamodb;

import java.io.InterruptedIOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The faults and the counts of one table. */
public final class TableFront {
  private final AtomicLong writes = new AtomicLong();
  private final AtomicLong requests = new AtomicLong();
  private volatile Faults faults = Faults.NONE;
  private volatile CountDownLatch hold = new CountDownLatch(0);
  private volatile @Nullable String refusal;

  public void inject(Faults faults) {
    this.faults = faults;
  }

  /** Keeps write requests waiting, unapplied, until {@link #release()}. */
  public void hold() {
    hold = new CountDownLatch(1);
  }

  public void release() {
    hold.countDown();
  }

  /** Answers every call from now on with this error, such as AccessDeniedException. */
  public void refuse(String errorType) {
    refusal = errorType;
  }

  /** The number of items that were put or deleted. */
  public long writes() {
    return writes.get();
  }

  /** The number of write requests that arrived, whatever became of them. */
  public long requests() {
    return requests.get();
  }

  @Nullable String refusal() {
    return refusal;
  }

  /** Counts a write request and delays it, then says what else is to go wrong with it. */
  Faults admit() throws InterruptedIOException {
    requests.incrementAndGet();
    try {
      hold.await();
      Thread.sleep(faults.latency().toMillis());
      return faults;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("The sandbox is stopping");
    }
  }

  void countWrites(int items) {
    writes.addAndGet(items);
  }
}
