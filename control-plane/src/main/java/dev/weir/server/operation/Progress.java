package dev.weir.server.operation;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.environment.WeirSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A running operation's way to record its steps and to wait. Both end it once it is cancelled. */
public final class Progress {
  private final long id;
  private final OperationStore store;
  private final WeirSettings settings;
  // Not an interrupt, which would close H2's file under a write.
  private final CountDownLatch cancelled = new CountDownLatch(1);

  Progress(long id, OperationStore store, WeirSettings settings) {
    this.id = id;
    this.store = store;
    this.settings = settings;
  }

  /** Saves the step before the caller takes it. */
  public void step(String message) {
    pause(Duration.ZERO);
    store.addEvent(id, OperationStore.EventKind.STEP, message);
  }

  public void warn(String message) {
    store.addEvent(id, OperationStore.EventKind.WARNING, message);
  }

  /** Looks, after a pause each time, until there is a result. An outage of AWS is waited out. */
  public <T> T await(String what, Supplier<Optional<T>> look) {
    Instant deadline = Instant.now().plus(settings.waitTimeout());
    String outage = "";
    while (Instant.now().isBefore(deadline)) {
      pause(settings.pollInterval());
      try {
        Optional<T> result = look.get();
        if (result.isPresent()) {
          return result.get();
        }
        outage = "";
      } catch (WeirException e) {
        if (e.code() != ErrorCode.AWS_UNAVAILABLE) {
          throw e;
        }
        outage = " " + e.getMessage();
      }
    }
    throw new WeirException(
        ErrorCode.TIMED_OUT,
        "Waited "
            + settings.waitTimeout().toSeconds()
            + " s for "
            + what
            + ", which may still happen. Read the pipeline's status."
            + outage);
  }

  void cancel() {
    cancelled.countDown();
  }

  private void pause(Duration time) {
    try {
      if (!cancelled.await(time.toMillis(), TimeUnit.MILLISECONDS)) {
        return;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw new CancellationException();
  }
}
