package dev.weir.sandbox.dynamodb;

import dev.weir.sandbox.wire.AwsError;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The faults and the counts of one table. */
public final class TableFront {
  private final AtomicLong writes = new AtomicLong();
  private final AtomicLong requests = new AtomicLong();
  private final AtomicLong scans = new AtomicLong();
  private final AtomicLong polls = new AtomicLong();
  private volatile Faults faults = Faults.NONE;
  private volatile ReadFaults readFaults = ReadFaults.NONE;
  private volatile CountDownLatch scanHold = new CountDownLatch(0);
  private volatile CountDownLatch hold = new CountDownLatch(0);
  private volatile @Nullable String refusal;

  public void inject(Faults faults) {
    this.faults = faults;
  }

  public void inject(ReadFaults faults) {
    readFaults = faults;
  }

  /** Keeps write requests waiting, unapplied, until {@link #release()}. */
  public void hold() {
    hold = new CountDownLatch(1);
  }

  /** Keeps the pages of parallel scans waiting, unread, until {@link #release()}. */
  public void holdScans() {
    scanHold = new CountDownLatch(1);
  }

  public void release() {
    hold.countDown();
    scanHold.countDown();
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

  /** The number of pages that parallel scans have asked for. */
  public long scans() {
    return scans.get();
  }

  /** The number of GetRecords calls that were not throttled. */
  public long polls() {
    return polls.get();
  }

  void countPoll() {
    polls.incrementAndGet();
  }

  void checkAccess(String action, String table) {
    String type = refusal;
    if (type != null) {
      throw new AwsError(
          type,
          "User: sandbox is not authorized to perform: dynamodb:" + action + " on table/" + table);
    }
  }

  ReadFaults readFaults() {
    return readFaults;
  }

  /** Counts a page of a parallel scan and delays it, then says what else is to go wrong with it. */
  ReadFaults admitScan() throws InterruptedIOException {
    scans.incrementAndGet();
    pass(scanHold, Duration.ZERO);
    return readFaults;
  }

  /** Counts a write request and delays it, then says what else is to go wrong with it. */
  Faults admit() throws InterruptedIOException {
    requests.incrementAndGet();
    pass(hold, faults.latency());
    return faults;
  }

  private static void pass(CountDownLatch gate, Duration delay) throws InterruptedIOException {
    try {
      gate.await();
      Thread.sleep(delay.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("The sandbox is stopping");
    }
  }

  void countWrites(int items) {
    writes.addAndGet(items);
  }
}
