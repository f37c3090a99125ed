package dev.weir.runtime.iceberg.upkeep.compaction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.weir.runtime.iceberg.upkeep.TestTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.data.Record;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What compaction puts off, or spreads over several commits. A large file has about 40 kB. */
class DeferralsTest {
  private static final int ROWS = 2000;
  private static final DeferralRule NEVER = new DeferralRule(10_000, Long.MAX_VALUE, 5);

  private TestTable lake = new TestTable(TestTable.BY_DAY);
  private long now = System.currentTimeMillis();
  private Consumer<Runnable> catalogCall = Runnable::run;

  private Compaction compaction(long rewriteBytes, DeferralRule rule) {
    return new Compaction(
        lake.open(call -> catalogCall.accept(call)),
        "main",
        Duration.ofMinutes(15),
        new Limits(1 << 20, 1000, 1000, rewriteBytes, rule),
        new ReentrantLock(),
        () -> now,
        () -> {});
  }

  private Compaction withFloor(long bytes) {
    return compaction(1 << 30, new DeferralRule(10_000, bytes, 5));
  }

  private Record[] rows(String day, int first, int count) {
    return IntStream.range(first, first + count)
        .mapToObj(id -> lake.row(id, day, UUID.randomUUID().toString()))
        .toArray(Record[]::new);
  }

  private String largeFile(String day, int number) {
    return lake.append(rows(day, number * ROWS, ROWS)).location();
  }

  private void updateTenRows(String value) {
    IntStream.range(0, 10).forEach(id -> lake.upsert(lake.row(id, "mon", value)));
  }

  private List<String> files() {
    return lake.dataFiles().stream().map(DataFile::location).toList();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void lightlyHitFileWaitsUnreadForSomeHoursWhileSmallFilesAreMerged(boolean partitioned)
      throws Exception {
    lake = new TestTable(partitioned ? TestTable.BY_DAY : PartitionSpec.unpartitioned());
    String large = largeFile("mon", 0);
    Compaction compaction = withFloor(20_000);
    updateTenRows("first");
    compaction.run();
    assertThat(files()).hasSize(2).contains(large);

    updateTenRows("second");
    lake.store.reads.clear();
    compaction.run();
    assertThat(lake.store.reads).doesNotContain(large);
    assertThat(files()).hasSize(2).contains(large);
    assertThat(lake.values()).hasSize(ROWS).contains("second").doesNotContain("first");

    now += Duration.ofHours(1).toMillis();
    lake.store.reads.clear();
    compaction.run();
    assertThat(lake.store.reads)
        .as("closed, and still waiting")
        .noneMatch(path -> path.contains("/data/"));

    now += DeferralRule.MAX_AGE.toMillis();
    withFloor(20_000).run();
    assertThat(lake.deleteFiles()).as("a restart does not begin the wait anew").isZero();
    assertThat(lake.values()).hasSize(ROWS).contains("second").doesNotContain("first");
  }

  @Test
  void waitEndsOnceEnoughHasChanged() throws Exception {
    String large = largeFile("mon", 0);
    Compaction compaction = withFloor(20_000);
    updateTenRows("first");
    compaction.run();
    assertThat(files()).contains(large);

    lake.upsert(rows("mon", 0, ROWS / 5));
    compaction.run();

    assertThat(lake.deleteFiles()).isZero();
    assertThat(lake.values()).hasSize(ROWS);
  }

  @Test
  void deletesThatMissTheLargeFilesDoNotWait() throws Exception {
    String large = largeFile("mon", 1);
    updateTenRows("first");

    withFloor(0).run();

    assertThat(lake.deleteFiles()).isZero();
    assertThat(files()).contains(large);
  }

  @Test
  void partitionsShareTheFloor() throws Exception {
    for (String day : List.of("mon", "tue", "wed")) {
      largeFile(day, 0);
      lake.delete(lake.row(1, day));
    }
    now += Duration.ofHours(1).toMillis();

    withFloor(lake.dataFiles().get(0).fileSizeInBytes() * 3 / 2).run();

    assertThat(lake.deleteFiles()).isEqualTo(2);
  }

  @Test
  void largeRewriteTakesSeveralCommitsAndTheLastRemovesTheDeletes() throws Exception {
    IntStream.range(0, 3).forEach(number -> largeFile("mon", number));
    lake.delete(lake.row(0, "mon"), lake.row(ROWS, "mon"), lake.row(2 * ROWS, "mon"));
    now += Duration.ofHours(1).toMillis();
    List<Integer> deleteFiles = new ArrayList<>();
    catalogCall =
        commit -> {
          commit.run();
          deleteFiles.add(lake.deleteFiles());
          assertThat(lake.rows()).hasSize(3 * ROWS - 3);
        };

    compaction(10_000, NEVER).run();

    assertThat(deleteFiles).containsExactly(1, 1, 0);
  }

  @Test
  void deleteThatWasCommittedTwiceStaysWhileItsSecondCommitApplies() throws Exception {
    largeFile("mon", 0);
    DeleteFile deletes =
        lake.deleteFile(List.of("id", "day"), lake.row(0, "mon"), lake.row(ROWS, "mon"));
    lake.table.newRowDelta().addDeletes(deletes).commit();
    largeFile("mon", 1);
    lake.table.newRowDelta().addDeletes(deletes).commit();
    lake.table.updateProperties().set("commit.manifest.min-count-to-merge", "1").commit();
    now += Duration.ofHours(1).toMillis();

    compaction(10_000, NEVER).run();

    assertThat(lake.rows().size()).isEqualTo(2 * ROWS - 2);
    assertThat(lake.deleteFiles()).isZero();
  }

  @Test
  void conflictInAnOpenPartitionDoesNotCostTheClosedOnesTheirRewrite() throws Exception {
    lake.upsert(lake.row(1, "sun", "old"));
    lake.upsert(lake.row(1, "sun", "new"));
    long closed = lake.table.currentSnapshot().timestampMillis();
    await().pollDelay(Duration.ZERO).until(() -> System.currentTimeMillis() > closed + 1);
    DataFile open = lake.append(lake.row(0, "mon", "a"), lake.row(99, "mon", "b"));
    updateTenRows("first");
    now = closed + 1 + Duration.ofMinutes(15).toMillis();
    catalogCall =
        commit -> {
          catalogCall = Runnable::run;
          lake.table.newRowDelta().addDeletes(lake.positionDelete(open, 1, open)).commit();
          commit.run();
        };

    compaction(1 << 30, NEVER).run();

    assertThat(files()).contains(open.location());
    assertThat(lake.deleteFiles()).as("those of the open partition").isEqualTo(11);
  }
}
