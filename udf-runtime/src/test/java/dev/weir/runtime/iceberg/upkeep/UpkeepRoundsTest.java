package dev.weir.runtime.iceberg.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.glue.Glue;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.FrontDoor;
import dev.weir.sandbox.wire.JsonApi;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.Table;
import org.apache.iceberg.aws.glue.GlueCatalog;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.TableIdentifier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.model.TableOptimizerType;

class UpkeepRoundsTest {
  private static final long HOUR = Duration.ofHours(1).toMillis();
  private static final UpkeepSettings ALL =
      UpkeepSettings.of(
          Map.of(
              UpkeepSettings.COMPACTION, "true",
              UpkeepSettings.EXPIRE_SNAPSHOTS_AFTER, "1 h",
              UpkeepSettings.REMOVE_ORPHANS_AFTER, "1 h"));

  private final TestTable lake = new TestTable(TestTable.BY_DAY);
  private long now = System.currentTimeMillis() + 5 * HOUR;
  private long settled = now;

  private UpkeepRounds rounds() {
    return new UpkeepRounds(
        ALL,
        lake.open(Runnable::run),
        "main",
        new ReentrantLock(),
        () -> settled,
        () -> now,
        () -> {});
  }

  @Test
  void orphansWaitUntilTheWritersFilesAreKnownToBeSettled() throws Exception {
    String inFlight = lake.dataFile(lake.row(1, "mon", "a")).location();
    UpkeepRounds rounds = rounds();

    for (long mark : List.of(0L, System.currentTimeMillis() + HOUR / 2)) {
      settled = mark;
      assertThat(rounds.next()).isEmpty();
      assertThat(lake.store.locations()).contains(inFlight);
    }
    now += HOUR;
    settled = now;
    rounds.next();

    assertThat(lake.store.locations()).doesNotContain(inFlight);
  }

  @Test
  void tableThatForbidsGarbageCollectionIsOnlyCompacted() throws Exception {
    lake.table.updateProperties().set("gc.enabled", "false").commit();
    lake.upsert(lake.row(1, "mon", "a"));
    lake.upsert(lake.row(1, "mon", "b"));
    lake.dataFile(lake.row(1, "mon", "orphan"));
    Set<String> before = lake.store.locations();

    assertThat(rounds().next()).isEmpty();

    assertThat(lake.deleteFiles()).isZero();
    assertThat(lake.store.locations()).containsAll(before);
  }

  @Test
  void failingTaskDoesNotStopTheOthers() throws Exception {
    DataFile unreadable = lake.append(lake.row(1, "mon", "a"));
    lake.delete(lake.row(1, "mon"));
    String orphan = lake.dataFile(lake.row(1, "mon", "orphan")).location();
    lake.store.denyReads(unreadable.location()::equals);

    assertThat(rounds().next()).containsOnlyKeys(Task.COMPACTION);

    lake.table.refresh();
    assertThat(lake.table.snapshots()).hasSize(1);
    assertThat(lake.store.locations()).doesNotContain(orphan);
  }

  @ParameterizedTest
  @CsvSource({"format-version, 3, format version 3", "encryption.key-id, k, encrypts"})
  void tableOfAnUnknownFormatIsRefused(String property, String value, String reason)
      throws Exception {
    lake.table.updateProperties().set(property, value).commit();

    assertThat(rounds().next().values())
        .hasSize(3)
        .allSatisfy(failure -> assertThat(failure).hasMessageContaining(reason));
  }

  @Test
  void everyTaskStaysOffInS3Tables() throws Exception {
    lake.upsert(lake.row(1, "mon", "a"));
    lake.upsert(lake.row(1, "mon", "b"));
    lake.table.updateLocation().setLocation("s3://63a8e430-6e0b--table-s3").commit();
    Set<String> before = lake.store.locations();

    assertThat(rounds().next()).isEmpty();

    assertThat(lake.store.locations()).isEqualTo(before);
  }

  @Test
  void taskIsLeftToGluesOptimizerOnceGlueTellsOfIt() throws Exception {
    try (FrontDoor door = new FrontDoor();
        GlueCatalog catalog = new GlueCatalog();
        GlueClient glue = new Account(door.url()).client(GlueClient.builder())) {
      JsonApi api = new Glue().api();
      AtomicBoolean mayAsk = new AtomicBoolean();
      AtomicBoolean failing = new AtomicBoolean(true);
      door.route(
          Glue.TARGET,
          call -> {
            if (JsonApi.action(call).equals("GetTableOptimizer") && !mayAsk.get()) {
              throw failing.get()
                  ? new AwsError("OperationTimeoutException", "Timed out.")
                  : new AwsError("AccessDeniedException", "Not authorized.");
            }
            api.handle(call);
          });
      Map<String, String> properties = new HashMap<>(new Account(door.url()).icebergProperties());
      properties.put("io-impl", MemoryStore.class.getName());
      properties.put("warehouse", "s3://lake/" + UUID.randomUUID());
      catalog.initialize("lake", properties);
      catalog.createNamespace(Namespace.of("db"));
      Table table = catalog.createTable(TableIdentifier.of("db", "events"), TestTable.SCHEMA);
      Map.of(TableOptimizerType.RETENTION, true, TableOptimizerType.COMPACTION, false)
          .forEach(
              (type, enabled) ->
                  glue.createTableOptimizer(
                      request ->
                          request
                              .catalogId(Account.ID)
                              .databaseName("db")
                              .tableName("events")
                              .type(type)
                              .tableOptimizerConfiguration(
                                  optimizer -> optimizer.enabled(enabled))));
      table.newAppend().commit();
      table.newAppend().commit();
      UpkeepRounds rounds =
          new UpkeepRounds(ALL, table, "main", new ReentrantLock(), () -> 0, () -> now, () -> {});

      assertThat(rounds.next()).as("no answer is not a no").containsOnlyKeys(Task.values());
      assertThat(table.snapshots()).hasSize(2);

      failing.set(false);
      assertThat(rounds.next()).as("a role that may not ask goes on").isEmpty();
      assertThat(table.snapshots()).hasSize(1);

      mayAsk.set(true);
      table.newAppend().commit();
      now += HOUR;
      assertThat(rounds.next()).isEmpty();
      assertThat(table.snapshots()).hasSize(2);
      assertThat(new GlueOptimizers(table, Task.askedFor(ALL)).enabled(now))
          .containsExactly(Task.EXPIRY);
    }
  }
}
