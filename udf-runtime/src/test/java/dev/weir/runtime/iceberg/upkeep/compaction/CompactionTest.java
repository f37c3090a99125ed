package dev.weir.runtime.iceberg.upkeep.compaction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.weir.runtime.iceberg.upkeep.TestTable;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.data.GenericRecord;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.mapping.MappingUtil;
import org.apache.iceberg.mapping.NameMappingParser;
import org.apache.iceberg.shaded.org.apache.avro.SchemaBuilder;
import org.apache.iceberg.shaded.org.apache.avro.file.DataFileWriter;
import org.apache.iceberg.shaded.org.apache.avro.generic.GenericData;
import org.apache.iceberg.shaded.org.apache.avro.generic.GenericDatumWriter;
import org.apache.iceberg.shaded.org.apache.avro.generic.GenericRecordBuilder;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;
import org.apache.iceberg.types.Types.StructType;
import org.apache.iceberg.util.ByteBuffers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CompactionTest {
  private static final Limits ROOMY = Limits.ofHeap(1L << 30);

  private TestTable lake = new TestTable(TestTable.BY_DAY);
  private long now = System.currentTimeMillis() + Duration.ofDays(1).toMillis();
  private Runnable progress = () -> {};
  private Runnable beforeCommit = () -> {};
  private Consumer<Runnable> catalogCall = Runnable::run;

  private Compaction compaction(String branch, Limits limits) {
    Lock lock =
        new ReentrantLock() {
          @Override
          public void lockInterruptibly() {
            beforeCommit.run();
            lock();
          }
        };
    return new Compaction(
        lake.open(catalogCall),
        branch,
        Duration.ofHours(1),
        limits,
        lock,
        () -> now,
        () -> progress.run());
  }

  private void compact() throws InterruptedException {
    compaction("main", ROOMY).run();
  }

  private void upsertTwice(String day) {
    lake.upsert(lake.row(1, day, "old"), lake.row(2, day, "kept"));
    lake.upsert(lake.row(1, day, "new"));
  }

  private List<String> newFiles() {
    return lake.store.locations().stream().filter(path -> path.contains("-compacted")).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "avro"})
  void everyValueOfEveryTypeStaysAsItWasAndCanBeAKey(String format) throws Exception {
    StructType point = StructType.of(NestedField.optional(30, "x", Types.IntegerType.get()));
    Map<Type, Object> values = new LinkedHashMap<>();
    values.put(Types.TimeType.get(), LocalTime.parse("23:59:59.999999"));
    values.put(Types.FixedType.ofLength(2), new byte[] {1, -1});
    values.put(Types.DateType.get(), LocalDate.parse("1500-02-28"));
    values.put(
        Types.TimestampType.withoutZone(), LocalDateTime.parse("9999-12-31T23:59:59.999999"));
    values.put(Types.TimestampType.withZone(), OffsetDateTime.parse("1950-01-01T00:00:00.000001Z"));
    values.put(Types.DecimalType.of(38, 2), new BigDecimal("-123456789012345678901234567890.10"));
    values.put(Types.UUIDType.get(), new UUID(-1, 7));
    values.put(Types.BinaryType.get(), ByteBuffer.wrap(new byte[] {0, -128}));
    values.put(Types.StringType.get(), "\u0000é😀");
    values.put(Types.DoubleType.get(), Double.NaN);
    values.put(Types.FloatType.get(), -0.0f);
    values.put(Types.BooleanType.get(), true);
    values.put(point, GenericRecord.create(point).copy("x", 4));
    values.put(Types.ListType.ofOptional(31, Types.LongType.get()), Arrays.asList(1L, null));
    values.put(
        Types.MapType.ofOptional(32, 33, Types.StringType.get(), Types.StringType.get()),
        Map.of("k", "v"));
    List<NestedField> fields = new ArrayList<>();
    values
        .keySet()
        .forEach(
            type -> fields.add(NestedField.optional(fields.size() + 1, "c" + fields.size(), type)));
    Schema schema = new Schema(fields);
    PartitionSpec spec =
        PartitionSpec.builderFor(schema).identity("c0").identity("c1").identity("c2").build();
    lake = new TestTable(schema, spec, Map.of("write.format.default", format));
    Record full = lake.row(values.values().toArray());
    Record other = full.copy("c10", 0.0f);
    List<String> key = new ArrayList<>(IntStream.range(0, 12).mapToObj(i -> "c" + i).toList());
    key.add("c12.x");
    lake.append(full, other, lake.row(full.get(0), full.get(1), full.get(2)));
    lake.table.newRowDelta().addDeletes(lake.deleteFile(key, other)).commit();

    compact();

    assertThat(lake.deleteFiles()).isZero();
    assertThat(lake.dataFiles())
        .singleElement()
        .matches(file -> file.location().endsWith("-compacted." + format));
    List<Record> rows = lake.rows();
    assertThat(rows).hasSize(2);
    for (int i = 0; i < fields.size(); i++) {
      // The reader gives a partition's fixed bytes in a buffer.
      Object value =
          i == 1 ? ByteBuffers.toByteArray((ByteBuffer) rows.get(0).get(i)) : rows.get(0).get(i);
      assertThat(value).as(fields.get(i).toString()).isEqualTo(full.get(i));
      assertThat(rows.get(1).get(i) == null).isEqualTo(i > 2);
    }
  }

  @Test
  void deletesThatHitNothingGoWithoutARewrite() throws Exception {
    lake.upsert(lake.row(1, "mon", "a"));
    lake.upsert(lake.row(2, "mon", "b"));

    compact();

    assertThat(lake.deleteFiles()).isZero();
    assertThat(newFiles()).isEmpty();
    assertThat(lake.values()).containsExactlyInAnyOrder("a", "b");
  }

  @Test
  void openPartitionWaitsForEnoughFilesAndEachIsFetchedOnce() throws Exception {
    now = System.currentTimeMillis();
    Compaction compaction = compaction("main", ROOMY);
    for (int id = 1; id < CompactionPolicy.MIN_FILES_WHILE_OPEN; id++) {
      lake.upsert(lake.row(id, "mon", "a"));
    }
    compaction.run();
    assertThat(lake.dataFiles()).hasSize(9);

    lake.upsert(lake.row(1, "mon", "b"));
    compaction.run();

    assertThat(lake.store.reads.stream().filter(path -> path.contains("/data/")))
        .doesNotHaveDuplicates();
    assertThat(lake.dataFiles()).hasSize(1);
    assertThat(lake.deleteFiles()).isZero();
    assertThat(lake.values()).hasSize(9).containsOnlyOnce("b");
  }

  @Test
  void partitionClosesThoughTheSnapshotOfItsLastWriteHasExpired() throws Exception {
    upsertTwice("mon");
    long written = lake.table.currentSnapshot().timestampMillis();
    now = written;
    Compaction compaction = compaction("main", ROOMY);
    compaction.run();
    await().pollDelay(Duration.ZERO).until(() -> System.currentTimeMillis() > written + 1);
    lake.append(lake.row(1, "tue", "later"));
    lake.table.expireSnapshots().expireOlderThan(Long.MAX_VALUE).commit();

    now = written + 1 + Duration.ofHours(1).toMillis();
    compaction.run();

    assertThat(lake.deleteFiles()).isZero();
  }

  @Test
  void deleteThatIsCommittedMeanwhileIsNotDropped() throws Exception {
    upsertTwice("mon");
    beforeCommit =
        () -> {
          lake.delete(lake.row(2, "mon"));
          lake.append(lake.row(3, "mon", "later"));
        };
    lake.table.updateProperties().set("commit.manifest.min-count-to-merge", "1").commit();
    IntStream.range(10, 14).forEach(id -> lake.append(lake.row(id, "mon", "more")));

    compact();

    assertThat(lake.values()).contains("new", "later").doesNotContain("kept", "old");
  }

  @Test
  void rollbackMeanwhileKeepsTheDeletesThatApplyAgain() throws Exception {
    DataFile gone = lake.append(lake.row(1, "mon", "deleted"));
    lake.append(lake.row(2, "tue", "kept"));
    lake.delete(lake.row(1, "mon"));
    long withTheFile = lake.table.currentSnapshot().snapshotId();
    lake.table.newDelete().deleteFile(gone).commit();
    beforeCommit = () -> lake.table.manageSnapshots().rollbackTo(withTheFile).commit();

    compact();

    assertThat(lake.values()).containsExactly("kept");
  }

  @Test
  void conflictIsNoFailureAndLeavesNoFileUntilItKeepsHappening() throws Exception {
    upsertTwice("mon");
    lake.table.updateProperties().set("commit.retry.num-retries", "0").commit();
    catalogCall =
        commit -> {
          throw new CommitFailedException("Another commit came first");
        };
    Compaction compaction = compaction("main", ROOMY);

    for (int round = 1; round < 10; round++) {
      compaction.run();
    }

    assertThat(newFiles()).isEmpty();
    assertThatThrownBy(compaction::run).hasRootCauseMessage("Another commit came first");
  }

  @Test
  void commitWhoseAnswerIsLostKeepsItsFiles() {
    upsertTwice("mon");
    catalogCall =
        commit -> {
          commit.run();
          throw new IllegalStateException("Read timed out");
        };

    assertThatThrownBy(this::compact).hasRootCauseMessage("Read timed out");

    assertThat(lake.values()).containsExactlyInAnyOrder("new", "kept");
    assertThat(lake.deleteFiles()).isZero();
  }

  @Test
  void commitThatIsRefusedForItsOwnRepeatCountsAsMade() throws Exception {
    upsertTwice("mon");
    catalogCall =
        commit -> {
          commit.run();
          throw new CommitFailedException("Concurrent modification");
        };

    compact();

    assertThat(lake.values()).containsExactlyInAnyOrder("new", "kept");
    assertThat(lake.deleteFiles()).isZero();
  }

  @Test
  void unreadablePartitionDoesNotStopTheOthers() {
    upsertTwice("mon");
    DataFile bad = lake.append(lake.row(1, "tue", "a"));
    lake.delete(lake.row(1, "tue"));
    lake.store.denyReads(bad.location()::equals);

    assertThatThrownBy(this::compact)
        .hasMessageContaining("[tue]")
        .hasRootCauseMessage("Access denied: " + bad.location());

    assertThat(lake.deleteFiles()).isOne();
  }

  @Test
  void stopAtAnyStepLeavesNoFileBehind() throws Exception {
    upsertTwice("mon");
    upsertTwice("tue");
    int steps = 0;
    for (; lake.deleteFiles() > 0; steps++) {
      assertThat(newFiles()).isEmpty();
      AtomicInteger left = new AtomicInteger(steps);
      progress =
          () -> {
            if (left.decrementAndGet() < 0) {
              throw new CancellationException();
            }
          };
      try {
        compact();
      } catch (CancellationException e) {
        assertThat(lake.deleteFiles()).isEqualTo(4);
      }
    }
    assertThat(steps).isGreaterThan(10);
  }

  @Test
  void fileThatWasCommittedTwiceKeepsTheRowsOfItsSecondCommit() throws Exception {
    Record row = lake.row(1, "mon", "twice");
    lake.table.updateProperties().set("commit.manifest.min-count-to-merge", "1").commit();
    DataFile data = lake.dataFile(row);
    DeleteFile deletes = lake.deleteFile(List.of("id", "day"), row);
    lake.table.newRowDelta().addRows(data).addDeletes(deletes).commit();
    IntStream.range(2, 6).forEach(id -> lake.upsert(lake.row(id, "mon", "between")));
    lake.table.newRowDelta().addRows(data).addDeletes(deletes).commit();

    compaction("main", new Limits(1 << 20, 6, 100)).run();

    assertThat(lake.values()).hasSize(5).containsOnlyOnce("twice");
    assertThat(lake.deleteFiles()).isZero();
  }

  @Test
  void positionDeleteThatIsFiledInAnotherPartitionStillCounts() throws Exception {
    lake = new TestTable(TestTable.SCHEMA, TestTable.BY_DAY, Map.of());
    DataFile monday = lake.append(lake.row(1, "mon", "deleted"), lake.row(2, "mon", "kept"));
    DataFile tuesday = lake.append(lake.row(1, "tue", "other"));
    lake.table.newRowDelta().addDeletes(lake.positionDelete(monday, 0, tuesday)).commit();
    compact();
    assertThat(lake.values()).containsExactlyInAnyOrder("kept", "other");

    lake.delete(lake.row(9, "mon"));
    compact();
    compact();

    assertThat(lake.values()).containsExactlyInAnyOrder("kept", "other");
    assertThat(lake.deleteFiles()).isZero();
  }

  @Test
  void deleteByADroppedColumnIsAppliedBeforeTheColumnIsLost() throws Exception {
    IntStream.range(0, 8).forEach(id -> lake.append(lake.row(id, "mon", "v" + id)));
    lake.delete(lake.row(0, "mon"));
    lake.table.updateSchema().deleteColumn("id").commit();

    compaction("main", new Limits(1 << 20, 4, 100)).run();

    assertThat(lake.deleteFiles()).isZero();
    assertThat(lake.values()).hasSize(7).doesNotContain("v0");
  }

  @Test
  void importedFileIsReadByItsNamesAndItsPartition() throws Exception {
    String location = lake.table.location() + "/imported.avro";
    var hive =
        SchemaBuilder.record("r").fields().optionalString("value").optionalInt("id").endRecord();
    try (var writer = new DataFileWriter<GenericData.Record>(new GenericDatumWriter<>(hive))) {
      writer.create(hive, lake.store.newOutputFile(location).create());
      for (int id = 1; id <= 2; id++) {
        writer.append(new GenericRecordBuilder(hive).set("id", id).set("value", "v" + id).build());
      }
    }
    String mapping = NameMappingParser.toJson(MappingUtil.create(lake.table.schema()));
    lake.table.updateProperties().set(TableProperties.DEFAULT_NAME_MAPPING, mapping).commit();
    lake.table
        .newAppend()
        .appendFile(
            DataFiles.builder(lake.table.spec())
                .withInputFile(lake.store.newInputFile(location))
                .withPartitionPath("day=mon")
                .withRecordCount(2)
                .build())
        .commit();
    lake.table.updateSchema().renameColumn("value", "renamed").commit();
    lake.delete(lake.row(1, "mon"));

    compact();

    assertThat(lake.rows()).containsExactly(lake.row(2, "mon", "v2"));
  }

  @Test
  void orcIsRefusedByName() {
    lake = new TestTable(TestTable.SCHEMA, TestTable.BY_DAY, Map.of("write.format.default", "orc"));
    upsertTwice("mon");

    assertThatThrownBy(this::compact).cause().hasMessageContaining(".orc: only Parquet and Avro");
  }

  @Test
  void onlyTheJobsBranchIsCompacted() throws Exception {
    upsertTwice("mon");
    lake.table.manageSnapshots().createBranch("audit").commit();

    compaction("audit", ROOMY).run();

    assertThat(lake.deleteFiles()).isEqualTo(2);
    assertThat(lake.table.snapshot("audit").summary())
        .containsEntry("total-delete-files", "0")
        .containsEntry("total-records", "2");
  }

  @Test
  void tableOfFormatVersionOneIsCompactedOnceItIsQuiet() throws Exception {
    lake =
        new TestTable(
            TestTable.SCHEMA,
            TestTable.BY_DAY,
            Map.of("format-version", "1", "write.format.default", "avro"));
    IntStream.range(0, 5).forEach(id -> lake.append(lake.row(id, "mon", "a")));
    Compaction compaction = compaction("main", ROOMY);
    long later = now;
    now = System.currentTimeMillis();
    compaction.run();
    assertThat(lake.dataFiles()).hasSize(5);

    now = later;
    compaction.run();

    assertThat(lake.dataFiles()).hasSize(1);
    assertThat(lake.values()).hasSize(5);
  }

  @Test
  void rowGroupThatTheHeapWouldNotHoldFailsOnlyItsPartition() throws Exception {
    lake = new TestTable(TestTable.SCHEMA, TestTable.BY_DAY, Map.of());
    upsertTwice("mon");
    Record[] rows =
        IntStream.range(0, 2000)
            .mapToObj(id -> lake.row(id, "tue", UUID.randomUUID().toString()))
            .toArray(Record[]::new);
    String large = lake.append(rows).location();
    Compaction compaction = compaction("main", Limits.ofHeap(80_000));
    lake.delete(lake.row(-1, "tue"));
    compaction.run();
    assertThat(lake.deleteFiles()).as("the key columns alone fit").isZero();

    upsertTwice("mon");
    lake.delete(rows[0]);

    assertThatThrownBy(compaction::run).cause().hasMessageContaining(large + " has a row group");
    assertThat(lake.deleteFiles()).isOne();
    assertThat(Limits.ofHeap(1536L << 20).rowGroupBytes())
        .isGreaterThan(2 * TableProperties.PARQUET_ROW_GROUP_SIZE_BYTES_DEFAULT);
  }
}
