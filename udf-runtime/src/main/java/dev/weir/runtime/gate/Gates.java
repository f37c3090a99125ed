package dev.weir.runtime.gate;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.operator.OperatorConfig;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.api.common.operators.MailboxExecutor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes gates that run on a Flink task's thread. */
final class Gates {
  private static final Logger LOG = LoggerFactory.getLogger(Gates.class);

  /** Room for every batch in flight, and for those behind a slow one. */
  private static final int ROWS_PER_BATCH_IN_FLIGHT = 100;

  private Gates() {}

  static Gate on(MailboxExecutor mailbox, OperatorConfig config) {
    AtomicReference<Gate> made = new AtomicReference<>();
    Gate gate =
        new Gate(
            config.isBlocking() ? 1 : config.maxInFlight() * ROWS_PER_BATCH_IN_FLIGHT,
            () -> wakeUp(mailbox, requireNonNull(made.get())));
    made.set(gate);
    return gate;
  }

  private static void wakeUp(MailboxExecutor mailbox, Gate gate) {
    try {
      mailbox.execute(gate::advance, "write gate");
    } catch (RejectedExecutionException e) {
      LOG.debug("The task has ended, so a result is not needed", e);
    }
  }
}
