package dev.weir.server.replica;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/**
 * Repeats tasks while the service is up. None is interrupted: that would close H2's file under a
 * write.
 */
@Component
public final class Chores {
  private static final Logger LOG = LoggerFactory.getLogger(Chores.class);

  private record Chore(String name, Duration pause, Runnable task) {}

  private final List<Chore> chores = new CopyOnWriteArrayList<>();
  private final CountDownLatch closing = new CountDownLatch(1);

  /** Call it before the service is ready. The name completes "Cannot ...". */
  public void every(Duration pause, String name, Runnable task) {
    chores.add(new Chore(name, pause, task));
  }

  public boolean isClosing() {
    return closing.getCount() == 0;
  }

  @EventListener(ApplicationReadyEvent.class)
  void start() {
    for (Chore chore : chores) {
      Thread thread = new Thread(() -> repeat(chore), chore.name());
      thread.setDaemon(true);
      thread.start();
    }
  }

  @EventListener(ContextClosedEvent.class)
  void stop() {
    closing.countDown();
  }

  private void repeat(Chore chore) {
    try {
      do {
        try {
          chore.task().run();
        } catch (RuntimeException | Error e) {
          if (!isClosing()) {
            LOG.error("Cannot {}", chore.name(), e);
          }
        }
      } while (!closing.await(chore.pause().toMillis(), TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
