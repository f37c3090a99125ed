package dev.weir.runtime.testing;

import dev.weir.runtime.LocalRunner;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.JobSettings;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.dynamodb.TableFront;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.types.Row;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/** A click table, sinks and settings for one test, on the DynamoDB that all tests share. */
public final class Stage {
  /** 100 rows: fp is fp1 to fp100, and n is 1 to 100. */
  public static final String HUNDRED =
      """
      CREATE TEMPORARY TABLE src (
        n BIGINT, fp AS 'fp' || CAST(n AS STRING), nothing AS CAST(NULL AS STRING)
      ) WITH (
        'connector' = 'datagen', 'fields.n.kind' = 'sequence', 'fields.n.start' = '1', 'fields.n.end' = '100'
      );
      """;

  public static final Sandbox SANDBOX = startSandbox();
  private static final AtomicInteger STAGES = new AtomicInteger();

  private final String table = "clicks" + STAGES.incrementAndGet();
  private final Map<String, String> settings = new HashMap<>();
  private final Map<String, List<Row>> sinks = new ConcurrentHashMap<>();

  public Stage() {
    SANDBOX.items().createClickTable(table);
    settings.put(OperatorConfig.TABLE, table);
    settings.put(OperatorConfig.ENDPOINT, SANDBOX.account().endpoint().toString());
  }

  private static Sandbox startSandbox() {
    try {
      Sandbox sandbox =
          new Sandbox(
              Installation.current(),
              Path.of("target/sandbox-" + Integer.getInteger("weir.fork", 1)));
      Runtime.getRuntime().addShutdownHook(new Thread(sandbox::close));
      sandbox.startDynamoDb();
      return sandbox;
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  public String table() {
    return table;
  }

  public TableFront front() {
    return SANDBOX.dynamoDb().table(table);
  }

  public List<Map<String, AttributeValue>> items() {
    return SANDBOX.items().scan(table);
  }

  /** An empty value takes the setting away. */
  public Stage set(String key, String value) {
    settings.put(key, value);
    return this;
  }

  public OperatorConfig config() {
    return JobSettings.merge(settings, Map.of(), Map.of());
  }

  /** The DDL of a sink that takes only inserts. */
  public String sink(String name, String columns) {
    return sink(name, columns, row -> {});
  }

  public String sink(String name, String columns, Consumer<Row> onArrival) {
    return ddl(name, columns, ", 'append-only' = 'true'", onArrival);
  }

  public String changelogSink(String name, String columns) {
    return ddl(name, columns, "", row -> {});
  }

  private String ddl(String name, String columns, String options, Consumer<Row> onArrival) {
    sinks.put(name, new CopyOnWriteArrayList<>());
    MemorySink.LISTENERS.put(table + name, onArrival.andThen(sinks.get(name)::add));
    return "CREATE TEMPORARY TABLE %s (%s) WITH ('connector' = 'memory', 'id' = '%s'%s);\n"
        .formatted(name, columns, table + name, options);
  }

  /** What the sink got, in order, as in {@code +I[a, 1]}. */
  public List<String> rows(String sink) {
    return sinks.get(sink).stream().map(Row::toString).toList();
  }

  public JobClient start(String... script) throws Exception {
    return LocalRunner.start(String.join("", script), config());
  }

  public void run(String... script) throws Exception {
    start(script).getJobExecutionResult().get(2, TimeUnit.MINUTES);
  }

  /** The DDL of a bounded source over the given lines. */
  public static String source(String name, String columns, String format, String... lines)
      throws IOException {
    Path file =
        Files.write(
            Files.createTempFile(Path.of("target").toAbsolutePath(), name, ".txt"), List.of(lines));
    return "CREATE TEMPORARY TABLE %s (%s) WITH ('connector' = 'filesystem', 'path' = '%s', 'format' = '%s');\n"
        .formatted(name, columns, file, format);
  }
}
