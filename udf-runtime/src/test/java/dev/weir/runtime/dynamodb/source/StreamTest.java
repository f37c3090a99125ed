package dev.weir.runtime.dynamodb.source;

import static dev.weir.runtime.testing.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.dynamodb.TableReader;
import dev.weir.runtime.testing.Cluster;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.client.Items;
import dev.weir.sandbox.dynamodb.ReadFaults;
import dev.weir.sandbox.dynamodb.TableFront;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.apache.flink.table.types.logical.IntType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.services.dynamodb.model.StreamViewType;

/** Flink on the sandbox's streams. A name with a number is about that public bug report. */
class StreamTest {
  private static final String STREAM = ", 'mode' = 'stream'";
  private static final String RARE_CHECKPOINTS =
      "SET 'execution.checkpointing.interval' = '1 d'; SET 'execution.checkpointing.min-pause' = '1 d';";

  private final LiveTable table = new LiveTable();
  @TempDir Path savepoints;

  @Test
  void anItemsChangesArriveOnceAndInOrderThroughSplitsAndFaults() throws Exception {
    table.front().inject(new ReadFaults(0.1, 0.3, 4));
    for (int version = 1; version <= 4; version++) {
      table.putAll(100, version);
      if (version % 2 == 0) {
        table.stream().rollOver();
      } else {
        table.stream().split();
      }
    }
    try (Cluster.Run job = table.start("SET 'parallelism.default' = '3';" + table.copy(STREAM))) {
      eventually().until(() -> table.rows().size() >= 400);
    }

    for (int item = 0; item < 100; item++) {
      String row = "+I[i" + item + ", ";
      assertThat(table.rows())
          .filteredOn(each -> each.startsWith(row))
          .containsExactly(row + "1]", row + "2]", row + "3]", row + "4]");
    }
  }

  @Test
  void anEmptyPageBeforeRecordsDoesNotEndTheLag() throws Exception {
    table.put("a", 1);
    table.front().inject(new ReadFaults(0, 1, 100));
    long anHourAgo = System.currentTimeMillis() - Duration.ofHours(1).toMillis();
    try (TableReader tables = new TableReader(table.stage.config(), name -> {})) {
      String arn =
          table.client.describeTable(t -> t.tableName(table.name)).table().latestStreamArn();
      DynamoDbSplit shard =
          DynamoDbSplit.shard(table.name, arn, tables.shards(table.name, arn).get(0), anHourAgo);
      ProducedColumns columns =
          new ProducedColumns(
              RowType.of(new LogicalType[] {new IntType()}, new String[] {"v"}), List.of());
      ShardCursor cursor =
          new ShardCursor(
              shard, Duration.ZERO, tables, new RowDecoder(columns, table.name, "t", tables));

      assertThat(cursor.next().readUpTo).isEqualTo(anHourAgo);

      table.front().inject(new ReadFaults(0, 0, 100));
      Page page = cursor.next();
      assertThat(page.rows).hasSize(1);
      assertThat(page.readUpTo).isGreaterThan(anHourAgo);
    }
  }

  @Test
  void theScanWaitsForACheckpointAndTheStreamUntilTheScannedItemsAreWritten() throws Exception {
    String copy = table.name + "-copy";
    Stage.SANDBOX.items().create(Items.table(copy, new Items.Key("id", "S")));
    TableFront target = Stage.SANDBOX.dynamoDb().table(copy);
    table.putAll(30, 1);
    table.stream().rollOver();
    target.hold();
    try (Cluster.Run job =
        table.start(
            RARE_CHECKPOINTS
                + "SET 'parallelism.default' = '3';"
                + table.copy("")
                + "CREATE TEMPORARY TABLE target (id STRING, v INT) WITH ('connector' = 'weir-dynamodb', 'table-name' = '%s'); INSERT INTO target SELECT * FROM src;"
                    .formatted(copy))) {
      eventually().during(Duration.ofMillis(700)).until(() -> table.front().scans() == 0);
      job.checkpoint();
      eventually().until(() -> table.rows().size() == 30);
      table.putAll(30, 2);
      eventually()
          .atMost(Duration.ofSeconds(5))
          .during(Duration.ofMillis(700))
          .until(() -> table.rows().size() == 30);

      target.release();
      job.checkpoint();
      eventually().until(() -> table.rows().size() == 60);
      job.checkpoint();
    }

    assertThat(Stage.SANDBOX.items().scan(copy))
        .hasSize(30)
        .allMatch(item -> item.get("v").n().equals("2"));
  }

  @Test
  void deletesArriveAsDeletesAndMetadataSaysWhatHappened() throws Exception {
    table.put("a", 1);
    table.stream().rollOver();
    Instant start = Instant.now().truncatedTo(ChronoUnit.SECONDS);
    try (Cluster.Run job =
        table.start(
            table.source(
                    "id STRING, v INT, event STRING METADATA, `table` STRING METADATA, t TIMESTAMP_LTZ(3) METADATA FROM 'change-time'",
                    "")
                + table.stage.changelogSink(
                    "snk", "id STRING, v INT, event STRING, named BOOLEAN, timely BOOLEAN")
                + "INSERT INTO snk SELECT id, v, event, `table` = '%s', t BETWEEN TO_TIMESTAMP_LTZ(%d, 3) AND CURRENT_TIMESTAMP FROM src;"
                    .formatted(table.name, start.toEpochMilli()))) {
      table.awaitRows("+I[a, 1, SCAN, true, null]");
      table.put("a", 2);
      table.put("b", 1);
      table.delete("b");
      Stage.SANDBOX.dynamoDb().expire(table.name, "{\"id\": {\"S\": \"a\"}}");

      table.awaitRows(
          "+I[a, 1, SCAN, true, null]",
          "+I[a, 2, MODIFY, true, true]",
          "+I[b, 1, INSERT, true, true]",
          "-D[b, 1, REMOVE, true, true]",
          "-D[a, 2, EXPIRE, true, true]");
    }
  }

  @Test
  void withAPrimaryKeyUpdatesAreTakenBackAndNoDeleteIsDropped() throws Exception {
    table.put("old", 7);
    table.stream().trim();
    table.put("a", 1);
    table.put("a", 2);
    table.delete("old");
    try (Cluster.Run job =
        table.start(
            table.copy(STREAM).replaceFirst("v INT", "v INT, PRIMARY KEY (id) NOT ENFORCED"))) {
      table.awaitRows("+I[a, 1]", "-U[a, 1]", "+U[a, 2]", "+I[old, 7]", "-D[old, 7]");
    }
  }

  @Test
  void latestMissesNothingThatCameWhileTheJobWasStopped() throws Exception {
    table.put("before", 1);
    long written = Instant.now().getEpochSecond();
    eventually().until(() -> Instant.now().getEpochSecond() > written);
    String script = table.copy(STREAM + ", 'stream.start' = 'latest'");
    Cluster.Run first = table.start(script);
    eventually().until(() -> table.front().polls() > 0);
    String savepoint = first.stop(savepoints);
    table.put("meanwhile", 1);

    try (Cluster.Run job = Cluster.SHARED.restore(table.stage, script, savepoint)) {
      table.awaitRows("+I[meanwhile, 1]");
    }
  }

  @Test
  void aLineageGoesOnAfterARestoreInWhichItsParentHadJustEndedAsInAws193() throws Exception {
    table.put("a", 1);
    table.stream().holdBackNewShards();
    table.stream().split();
    String script = RARE_CHECKPOINTS + table.copy(STREAM);
    Cluster.Run first = table.start(script);
    table.awaitRows("+I[a, 1]");
    // Its savepoint is the first checkpoint since the parent ended.
    String savepoint = first.stop(savepoints);
    table.put("a", 2);
    table.stream().rollOver();
    table.put("a", 3);
    table.stream().listAll();

    try (Cluster.Run job =
        Cluster.SHARED.restore(
            table.stage, "SET 'parallelism.default' = '2';" + script, savepoint)) {
      eventually()
          .until(
              () -> {
                job.checkpoint();
                return table.rows().size() >= 3;
              });
      table.awaitRows("+I[a, 1]", "+I[a, 2]", "+I[a, 3]");
    }
  }

  @Test
  void aClosedShardsChildIsFoundLaterAsInAws252() throws Exception {
    table.put("a", 1);
    table.stream().holdBackNewShards();
    table.stream().rollOver();
    table.put("a", 2);
    try (Cluster.Run job = table.start(table.copy(STREAM))) {
      table.awaitRows("+I[a, 1]");
      table.stream().listAll();

      table.awaitRows("+I[a, 1]", "+I[a, 2]");
    }
  }

  @Test
  void anExpiredIteratorIsRenewedAfterTheLastRecordAsInConnect4545() throws Exception {
    table.put("a", 1);
    try (Cluster.Run job = table.start(table.copy(STREAM))) {
      table.awaitRows("+I[a, 1]");
      table.stream().expireIterators();
      table.put("a", 2);

      table.awaitRows("+I[a, 1]", "+I[a, 2]");
    }
  }

  @Test
  void aListedShardThatIsGoneIsALossOnlyIfItWasNotReadAsInFlink21237() throws Exception {
    table.put("gone before the start", 1);
    table.stream().rollOver();
    table.stream().trim();
    table.put("a", 1);
    table.stream().rollOver();
    table.put("a", 2);
    String script = table.copy(STREAM);
    Cluster.Run first = table.start(script);
    table.awaitRows("+I[a, 1]", "+I[a, 2]");
    String savepoint = first.stop(savepoints);

    table.stream().trim();
    table.put("a", 3);
    try (Cluster.Run job = Cluster.SHARED.restore(table.stage, script, savepoint)) {
      table.awaitRows("+I[a, 1]", "+I[a, 2]", "+I[a, 3]");
    }

    table.stream().rollOver();
    table.stream().trim();
    assertThat(Cluster.SHARED.restore(table.stage, script, savepoint).outcome())
        .contains(table.name, "were trimmed from its stream before they were read", "SKIP_RESTORE");
  }

  @Test
  void aShardThatCameAndWentUnseenFailsTheJob() throws Exception {
    table.put("a", 1);
    table.stream().holdBackNewShards();
    table.stream().rollOver();
    Cluster.Run job = table.start(table.copy(STREAM));
    table.awaitRows("+I[a, 1]");
    table.put("a", 2);
    table.stream().rollOver();
    table.stream().trim();
    table.stream().forgetTrimmedShards();
    table.put("a", 3);
    table.stream().listAll();

    assertThat(job.outcome()).contains("was trimmed from its stream before it was read");
    assertThat(table.rows()).containsExactly("+I[a, 1]");
  }

  @Test
  void changesThatAreTrimmedDuringTheScanFailTheJob() throws Exception {
    table.front().holdScans();
    Cluster.Run job = table.start(table.copy(""));
    eventually().until(() -> table.front().scans() > 0);
    table.put("a", 1);
    table.stream().trim();
    table.front().release();

    assertThat(job.outcome()).contains("were trimmed from its stream", "SKIP_RESTORE");
  }

  @Test
  void aStreamThatIsSwitchedOffOrReplacedFailsTheJob() throws Exception {
    table.put("a", 1);
    String script = table.copy(STREAM);
    Cluster.Run first = table.start(script);
    table.awaitRows("+I[a, 1]");
    String savepoint = first.stop(savepoints);

    table.switchStream(null);
    assertThat(Cluster.SHARED.restore(table.stage, script, savepoint).outcome())
        .contains("its stream is switched off", "NEW_AND_OLD_IMAGES");
    table.switchStream(StreamViewType.NEW_IMAGE);
    assertThat(Cluster.SHARED.restore(table.stage, script, savepoint).outcome())
        .contains("was replaced by " + table.stream().arn(), "SKIP_RESTORE");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          KEYS_ONLY          | v INT                                   | KEYS_ONLY, which has no new images
          OLD_IMAGE          | v INT                                   | OLD_IMAGE, which has no new images
          NEW_IMAGE          | v INT, PRIMARY KEY (id) NOT ENFORCED    | Take the PRIMARY KEY off
          NEW_AND_OLD_IMAGES | v INT, PRIMARY KEY (id, v) NOT ENFORCED | its keys are [id]
          """)
  void aTableThatCannotServeTheSourceFailsTheStart(
      StreamViewType view, String columns, String cause) {
    LiveTable other = new LiveTable(view);

    assertThatThrownBy(() -> other.stage.start(other.copy("").replaceFirst("v INT", columns)))
        .hasMessageContainingAll(other.name, cause);
  }
}
