package dev.weir.runtime.dynamodb.source;

import static dev.weir.runtime.testing.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.testing.Cluster;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.client.Mailboxes;
import dev.weir.sandbox.dynamodb.ChangeStream;
import dev.weir.sandbox.dynamodb.DynamoDb;
import dev.weir.sandbox.dynamodb.Faults;
import dev.weir.sandbox.dynamodb.ReadFaults;
import dev.weir.sandbox.dynamodb.TableFront;
import dev.weir.template.BundledTemplates;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The small version of {@code benchmarks/run merge-faults}. */
class MergeTest {
  private static final int MAILS = 200;

  private final Stage stage = new Stage();
  private final DynamoDb dynamoDb = Stage.SANDBOX.dynamoDb();
  private final Mailboxes mailboxes = new Mailboxes(Stage.SANDBOX.items(), "Mailbox", 6);
  private final TableFront target = dynamoDb.table(mailboxes.target());

  @Test
  void theTargetEndsEqualToItsSourcesThroughChangesFaultsKillsAndARescale(@TempDir Path savepoints)
      throws Exception {
    mailboxes.fill(MAILS);
    // So that only the scan can bring these.
    eachStream(ChangeStream::rollOver);
    mailboxes
        .sources()
        .forEach(table -> dynamoDb.table(table).inject(new ReadFaults(0.05, 0.2, 20)));
    target.inject(new Faults(Duration.ZERO, 0.05, 0.02, 0.01, 0.01));
    TableFront slowest = dynamoDb.table(mailboxes.sources().get(0));
    slowest.holdScans();

    try (Cluster cluster = new Cluster(3, 1)) {
      Cluster.Run job = cluster.start(stage, script(3));
      changeUntil(() -> target.writes() > MAILS / 2);
      eachStream(ChangeStream::split);
      cluster.replaceTaskManager();
      change(60);
      slowest.release();

      changeUntil(() -> slowest.polls() > 0);
      eachStream(ChangeStream::split);
      eachStream(ChangeStream::expireIterators);
      change(60);
      cluster.replaceTaskManager();
      change(60);

      job.checkpoint();
      String savepoint = job.stop(savepoints);
      eachStream(ChangeStream::rollOver);
      change(60);
      cluster.restore(stage, script(2), savepoint).checkpoint();
      // The job must find these shards by itself, with no restart to help it.
      long polls = slowest.polls();
      changeUntil(() -> slowest.polls() > polls);
      eachStream(ChangeStream::rollOver);
      change(60);

      eventually()
          .pollInterval(Duration.ofMillis(300))
          .untilAsserted(() -> assertThat(mailboxes.differences()).isEmpty());
    }
  }

  private String script(int parallelism) {
    return """
        SET 'parallelism.default' = '%d';
        SET 'execution.checkpointing.interval' = '300 ms';
        SET 'restart-strategy.type' = 'fixed-delay';
        SET 'restart-strategy.fixed-delay.attempts' = '10';
        SET 'restart-strategy.fixed-delay.delay' = '100 ms';
        """
            .formatted(parallelism)
        + BundledTemplates.load()
            .get("dynamodb-merge")
            .render(mailboxes.parameters(), Map.of())
            .sql();
  }

  private void change(int times) {
    IntStream.range(0, times).forEach(unused -> mailboxes.change());
  }

  private void changeUntil(BooleanSupplier reached) {
    eventually()
        .until(
            () -> {
              mailboxes.change();
              return reached.getAsBoolean();
            });
  }

  private void eachStream(Consumer<ChangeStream> action) {
    mailboxes.sources().stream().map(dynamoDb::stream).forEach(action);
  }
}
