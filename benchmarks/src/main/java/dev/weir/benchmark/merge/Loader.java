package dev.weir.benchmark.merge;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.weir.benchmark.model.Trial;
import dev.weir.runtime.LocalRunner;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.sandbox.client.Mailboxes;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.template.BundledTemplates;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.flink.core.execution.JobClient;
import software.amazon.awssdk.http.apache.ApacheHttpClient;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/** Loads three tables into one, either with the template or with a plain loop. */
public final class Loader {
  record Speed(String name, long items, double seconds) {}

  record Heap(String name, long items, long bytes) {}

  private static final int TABLES = 3;
  private static final int HEAP_SAMPLES = 20;

  private final URI server;

  private Loader(URI server) {
    this.server = server;
  }

  /** Takes loop or template, and the server's URL. */
  public static void main(String[] args) {
    Loader loader = new Loader(URI.create(args[1]));
    Trial.exitAfter(args[0].equals("loop") ? loader::measureLoop : loader::measureTemplate);
  }

  private void measureLoop() throws IOException {
    try (DynamoDbClient client =
        new Account(server)
            .client(DynamoDbClient.builder().httpClientBuilder(ApacheHttpClient.builder()))) {
      loop(client, 700);
      loop(client, 700);
    }
    printSpeed(700);
  }

  /** What one would write by hand: a scan, and a PutItem for each item. */
  private static void loop(DynamoDbClient client, int mails) {
    client.describeTable(describe -> describe.tableName(MailModel.TARGET));
    for (int game = 1; game <= TABLES; game++) {
      String table = tableOf(game, mails);

      for (Map<String, AttributeValue> mail :
          client
              .scanPaginator(scan -> scan.tableName(table).consistentRead(true).limit(1000))
              .items()) {
        Map<String, AttributeValue> item = Mailboxes.merged(mail, "game" + game);
        client.putItem(put -> put.tableName(MailModel.TARGET).item(item));
      }
    }
  }

  private void measureTemplate() throws Exception {
    // These come first, and so warm the JVM up.
    Trial.print(new Heap("heap", TABLES * 100_000, load(100_000, HEAP_SAMPLES)));
    Trial.print(new Heap("heap-tenfold", TABLES * 1_000_000, load(1_000_000, HEAP_SAMPLES)));
    load(400_000, 1);
    printSpeed(400_000);
  }

  /** Returns the most heap of the samples, which are spread evenly and end with the last write. */
  private long load(int mails, int samples) throws Exception {
    Map<String, Object> parameters =
        Map.of(
            "source_tables",
            IntStream.rangeClosed(1, TABLES)
                .mapToObj(game -> tableOf(game, mails) + "=game" + game)
                .collect(joining(",")),
            "target_table",
            MailModel.TARGET);
    String script =
        "SET 'execution.checkpointing.interval' = '5 s';"
            + requireNonNull(BundledTemplates.load().get("dynamodb-merge"))
                .render(parameters, Map.of())
                .sql();
    JobClient job = LocalRunner.start(script, new OperatorConfig(Map.of()));
    CompletableFuture<?> result = job.getJobExecutionResult();
    long most = 0;
    for (int sample = 1; sample <= samples; sample++) {
      while (counts().written() < (long) TABLES * mails * sample / samples) {
        result.getNow(null);
        Thread.sleep(20);
      }
      most = Math.max(most, Trial.liveHeap());
    }
    Trial.stop(job);
    return most;
  }

  private void printSpeed(int mails) throws IOException {
    MailModel.Counts counts = counts();
    if (counts.written() != (long) TABLES * mails) {
      throw new IOException(counts.written() + " items were written, not " + TABLES * mails);
    }
    Trial.print(
        new Speed("speed", counts.written(), (counts.lastWrite() - counts.firstScan()) / 1e9));
  }

  private static String tableOf(int game, int mails) {
    return "Mailbox" + game + "-" + mails;
  }

  private MailModel.Counts counts() throws IOException {
    try (InputStream in = server.toURL().openStream()) {
      return JsonApi.JSON.readValue(in, MailModel.Counts.class);
    }
  }
}
