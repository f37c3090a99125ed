package dev.weir.runtime.gate;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.TableWriter;
import java.io.IOException;
import java.util.List;
import java.util.function.BiConsumer;
import org.apache.flink.api.common.operators.MailboxExecutor;
import org.apache.flink.util.function.ThrowingRunnable;

/** The gate for a sink: the same batches and the same order for each key, with no row behind. */
public final class WriteQueue implements AutoCloseable {
  private final Gate gate;
  private final TableBatcher batcher;
  private final List<String> keyNames;
  private final BiConsumer<Write, Outcome> onRefusal;

  /**
   * Takes the writer over.
   *
   * @param onRefusal told of each item that can never be written; it may throw
   */
  public WriteQueue(
      TableWriter writer,
      List<String> keyNames,
      OperatorConfig config,
      MailboxExecutor mailbox,
      BiConsumer<Write, Outcome> onRefusal) {
    this.keyNames = keyNames;
    this.onRefusal = onRefusal;
    gate = Gates.on(mailbox, config);
    batcher = gate.batcher(writer);
  }

  /** Blocks while the queue is full. The bytes are roughly the memory that the write holds. */
  public void add(Write write, long bytes) throws Exception {
    PendingWrite pending = new PendingWrite(write);
    batcher
        .writer()
        .refusal(write, keyNames)
        .ifPresentOrElse(
            refusal -> batcher.settle(pending, refusal), () -> batcher.submit(pending));
    gate.add(
        new Gate.Entry() {
          @Override
          public boolean isReady() {
            return !pending.isOpen();
          }

          @Override
          public long bytes() {
            return bytes;
          }

          @Override
          public void emit() {
            if (pending.outcome().kind() == Outcome.Kind.UNWRITABLE) {
              onRefusal.accept(write, pending.outcome());
            }
          }
        });
  }

  /** Blocks until every write has its outcome. */
  public void drain() throws Exception {
    gate.drain();
  }

  @Override
  public void close() {
    gate.close();
    batcher.writer().close();
  }

  /** Runs a call of a queue, and throws only what a sink's writer may. */
  public static void inSink(ThrowingRunnable<Exception> step)
      throws IOException, InterruptedException {
    try {
      step.run();
    } catch (InterruptedException | RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new IOException(e);
    }
  }
}
