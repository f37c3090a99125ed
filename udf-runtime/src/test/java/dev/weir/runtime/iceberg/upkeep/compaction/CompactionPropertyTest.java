package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.iceberg.upkeep.TestTable;
import dev.weir.runtime.iceberg.upkeep.retention.SnapshotExpiry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.LongStream;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.RowDelta;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.avro.Avro;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.data.avro.PlannedDataReader;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CompactionPropertyTest {

  private static final List<List<String>> KEYS =
      List.of(List.of("id", "day"), List.of("id", "day"), List.of("day", "id"), List.of("id"));

  /** A row that should be in the table, with the partition that it was written to. */
  private record Expected(Long id, String day, String partition, String extra) {}

  private final Map<String, Expected> model = new HashMap<>();
  private Random random;
  private TestTable lake;
  private Table table;
  private int serial;
  private long now;
  private boolean meddling;
  private boolean piecemeal;
  private long largeBytes;

  /** Search longer with -Dweir.tries=100. The others each found a fault once. */
  static LongStream seeds() {
    return LongStream.concat(
        LongStream.of(12, 24, 35), LongStream.range(100, 100 + Long.getLong("weir.tries", 4)));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void compactionChangesNoRowWhateverHappensMeanwhile(long seed) throws Exception {
    piecemeal = seed > 100 && seed % 4 != 0;
    random = new Random(new SplittableRandom(seed).nextLong());
    lake = new TestTable(random.nextInt(3) == 0 ? PartitionSpec.unpartitioned() : TestTable.BY_DAY);
    table = lake.table;
    largeBytes = lake.dataFile(lake.row(1, "mon", "v1")).fileSizeInBytes() + 15;
    String target = List.of("600", "3000", "500000000").get(random.nextInt(3));
    table.updateProperties().set("write.target-file-size-bytes", target).commit();
    Compaction compaction = compaction(this::meddle);

    for (int round = 0; round < 4; round++) {
      for (int step = random.nextInt(12); step >= 0; step--) {
        change();
      }
      now = random.nextInt(3) == 0 ? 0 : Long.MAX_VALUE / 2;
      if (piecemeal && round < 3 && now > 0) {
        // Closed, but too young for the deletes to stop waiting.
        now = System.currentTimeMillis() + Duration.ofHours(1).toMillis();
      }
      meddling = random.nextBoolean();
      compaction.run();
      assertRows();
    }

    meddling = false;
    now = Long.MAX_VALUE / 2;
    for (int round = 0; round < 200 && !isTidy(Long.parseLong(target)); round++) {
      compaction.run();
    }
    assertRows();
    assertThat(isTidy(Long.parseLong(target))).isTrue();
    SnapshotExpiry.run(table, now, new ReentrantLock(), () -> {});
    assertRows();
    assertThat(lake.store.locations().stream().filter(path -> path.contains("-compacted")))
        .as("no new file is left behind by a conflict")
        .isSubsetOf(lake.dataFiles().stream().map(DataFile::location).toList());
  }

  private Compaction compaction(Runnable progress) {
    Limits limits =
        new Limits(
            random.nextBoolean() ? 400 : 1 << 20,
            random.nextBoolean() ? 6 : 1000,
            random.nextInt(4) == 0 ? 3 : 1000,
            piecemeal && random.nextBoolean() ? 1 : 1 << 30,
            // A file of a few rows is large by this rule, and any hit in it waits.
            piecemeal ? new DeferralRule(largeBytes, 0, 0) : DeferralRule.DEFAULT);
    return new Compaction(
        lake.open(
            commit -> {
              meddle();
              commit.run();
            }),
        "main",
        Duration.ofMinutes(1),
        limits,
        new ReentrantLock(),
        () -> now,
        progress);
  }

  private void meddle() {
    if (meddling && random.nextInt(30) == 0) {
      meddling = false;
      if (random.nextInt(5) == 0) {
        try {
          compaction(() -> {}).run();
        } catch (InterruptedException e) {
          throw new IllegalStateException(e);
        }
      } else {
        change();
        change();
      }
      meddling = random.nextBoolean();
    }
  }

  private boolean isTidy(long target) {
    return table.currentSnapshot() == null
        || (lake.deleteFiles() == 0
            && lake.dataFiles().stream()
                .filter(file -> file.fileSizeInBytes() < target * 0.75)
                .collect(groupingBy(file -> file.specId() + " " + file.partition()))
                .values()
                .stream()
                .allMatch(files -> files.size() <= 3));
  }

  private void assertRows() {
    assertThat(
            lake.rows().stream()
                .map(
                    row ->
                        Arrays.asList(
                            row.getField("value"),
                            idOf(row),
                            row.getField("day"),
                            row.getField("extra"))))
        .containsExactlyInAnyOrderElementsOf(
            model.entrySet().stream()
                .map(
                    row ->
                        Arrays.<Object>asList(
                            row.getKey(),
                            row.getValue().id,
                            row.getValue().day,
                            row.getValue().extra))
                .toList());
  }

  private void change() {
    table.refresh();
    int choice = random.nextInt(20);
    if (choice < 15) {
      Record[] rows = rows();
      RowDelta delta = table.newRowDelta();
      if (choice < 12) {
        delta.addDeletes(delete(rows));
      }
      if (choice >= 3) {
        delta.addRows(insert(rows));
      }
      delta.commit();
    } else if (choice < 17) {
      deletePosition();
    } else if (choice == 17) {
      boolean byDay = table.spec().fields().stream().anyMatch(f -> f.transform().isIdentity());
      (byDay ? table.updateSpec().removeField("day") : table.updateSpec().addField("day")).commit();
    } else if (choice == 18) {
      table.updateSchema().updateColumn("id", Types.LongType.get()).moveFirst("value").commit();
    } else if (table.schema().findField("extra") == null) {
      table.updateSchema().addColumn("extra", Types.StringType.get()).commit();
    } else {
      table.updateSchema().deleteColumn("extra").commit();
      model.replaceAll((value, row) -> new Expected(row.id, row.day, row.partition, null));
    }
  }

  private Record[] rows() {
    String day = Arrays.asList("mon", "mon", "tue", null).get(random.nextInt(4));
    Record[] rows = new Record[1 + random.nextInt(5)];
    for (int i = 0; i < rows.length; i++) {
      int id = random.nextInt(12);
      boolean wide = table.schema().findType("id").equals(Types.LongType.get());
      rows[i] = lake.row();
      rows[i].setField("id", id == 0 ? null : wide ? (Object) (long) id : (Object) id);
      rows[i].setField("day", day);
      rows[i].setField("value", "v" + serial++);
      if (table.schema().findField("extra") != null) {
        rows[i].setField("extra", "x" + serial);
      }
    }
    return rows;
  }

  private DataFile insert(Record[] rows) {
    for (Record row : rows) {
      model.put(
          (String) row.getField("value"),
          new Expected(
              idOf(row),
              (String) row.getField("day"),
              partitionOf(row),
              (String) row.getField("extra")));
    }
    return lake.dataFile(rows);
  }

  private DeleteFile delete(Record[] rows) {
    List<String> key = KEYS.get(random.nextInt(KEYS.size()));
    for (Record row : rows) {
      model
          .values()
          .removeIf(
              old ->
                  (table.spec().isUnpartitioned() || old.partition.equals(partitionOf(row)))
                      && Objects.equals(old.id, idOf(row))
                      && (key.size() == 1 || Objects.equals(old.day, row.getField("day"))));
    }
    return lake.deleteFile(key, rows);
  }

  private void deletePosition() {
    Map<String, Map.Entry<DataFile, Long>> places = new TreeMap<>();
    Schema value = table.schema().select("value");
    for (DataFile file : lake.dataFiles()) {
      long position = 0;
      for (Record row :
          TestTable.<Record>all(
              Avro.read(lake.store.newInputFile(file))
                  .project(value)
                  .createResolvingReader(PlannedDataReader::create)
                  .build())) {
        places.put((String) row.get(0), Map.entry(file, position++));
      }
    }
    if (!places.isEmpty()) {
      String victim = new ArrayList<>(places.keySet()).get(random.nextInt(places.size()));
      DataFile file = places.get(victim).getKey();
      table
          .newRowDelta()
          .addDeletes(lake.positionDelete(file, places.get(victim).getValue(), file))
          .commit();
      model.remove(victim);
    }
  }

  private String partitionOf(Record row) {
    return table.spec().specId() + " " + (table.spec().isPartitioned() ? row.getField("day") : "");
  }

  private static Long idOf(Record row) {
    return row.getField("id") == null ? null : ((Number) row.getField("id")).longValue();
  }
}
