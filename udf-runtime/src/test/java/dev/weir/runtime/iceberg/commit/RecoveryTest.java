package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Restores against a real table that others have worked on. */
class RecoveryTest {
  private static final Map<String, String> SKIP =
      Map.of(CommitSettings.SKIP_UNKNOWN_COMMITS, "true");

  private final MemoryTable table = new MemoryTable();
  private final PendingCommits own = new PendingCommits(Run.fresh("job", "operator"));
  private final PendingCommits stock = new PendingCommits(Run.stock("job", "operator"));

  private static void restore(
      MemoryTable table, PendingCommits snapshot, Map<String, String> options) throws IOException {
    Destination destination = table.destination("main", false, options);
    try (TableCommitter committer = new TableCommitter(destination)) {
      committer.updateRecord();
      Recovery.run(destination, committer, PendingCommits.deserialize(snapshot.serialize()));
    }
  }

  private void restore(PendingCommits snapshot) throws IOException {
    restore(table, snapshot, Map.of());
  }

  private String write(PendingCommits pending, long checkpoint) throws IOException {
    DataFile file = table.dataFile(1);
    pending.batches.put(checkpoint, table.batch(file));
    return file.location();
  }

  private void stockCommits(long checkpoint) throws IOException {
    table.commitAsStock(stock.run, checkpoint, stock.batches.get(checkpoint));
    table.deleteManifests(stock.batches.get(checkpoint));
  }

  private void eraseHistory() {
    table.loadTable().newAppend().appendFile(table.dataFile(2)).commit();
    table.compact();
    table.expireAllButOne();
    table.olderMetadataFiles().forEach(table::delete);
  }

  @Test
  void theRecordOutlivesAllHistory() throws IOException {
    write(own, 5);
    restore(own);
    eraseHistory();
    List<String> before = table.live();

    restore(own);

    assertThat(table.live()).isEqualTo(before);
  }

  @Test
  void anExpiredMarkOfIcebergsCommitterIsFoundInOlderMetadata() throws IOException {
    write(stock, 5);
    stockCommits(5);
    table.compact();
    table.expireAllButOne();
    List<String> expected = new ArrayList<>(table.live());
    expected.add(write(stock, 6));

    restore(stock);

    assertThat(table.live()).containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void marksAreCopiedBeforeTheyExpire() throws IOException {
    write(stock, 5);
    stockCommits(5);
    restore(own);
    eraseHistory();
    List<String> before = table.live();

    restore(stock);

    assertThat(table.live()).isEqualTo(before);
    assertThat(table.loadTable().properties()).containsEntry(CommitRecord.SINCE, "0");
  }

  @Test
  void aCopiedMarkDoesNotProveThatItsJobCameNoFurther() throws IOException {
    write(stock, 5);
    stockCommits(5);
    restore(own);
    write(stock, 6);
    stockCommits(6);
    eraseHistory();

    assertThatThrownBy(() -> restore(stock))
        .hasMessageContaining("nothing says whether the rows of checkpoint 6");
  }

  @Test
  void aFileInTheTableProvesItsCommit() throws IOException {
    write(stock, 4);
    stockCommits(4);
    write(stock, 5);
    table.commitAsStock(stock.run, 5, stock.batches.get(5L));
    table.loadTable().newAppend().appendFile(table.dataFile(2)).commit();
    table.expireAllButOne();
    table.olderMetadataFiles().forEach(table::delete);

    restore(stock);

    assertThat(table.live()).hasSize(3).doesNotHaveDuplicates();
  }

  @Test
  void whatCannotBeKnownFailsWithTheWaysOnAndCanBeSkipped() throws IOException {
    write(stock, 5);
    stockCommits(5);
    eraseHistory();
    String waiting = write(stock, 6);

    assertThatThrownBy(() -> restore(stock))
        .hasMessageContainingAll(
            "Cannot restore the Iceberg sink of lake.db.t: nothing says whether the rows of checkpoint 5 were committed",
            "Restore an earlier snapshot",
            "'weir.restore.skip-unknown-commits' = 'true'");
    assertThat(table.live()).doesNotContain(waiting);
    assertThat(table.loadTable().properties())
        .containsEntry(
            CommitRecord.SINCE, "" + table.loadTable().currentSnapshot().timestampMillis());

    restore(table, stock, SKIP);
    assertThat(table.live()).containsOnlyOnce(waiting);
  }

  /** The job came to 100 and was rolled back to 50 under its id, where it commits nothing. */
  private List<String> skippedUpTo(long last) throws IOException {
    write(stock, 100);
    stockCommits(100);
    stock.batches.clear();
    List<String> skipped = new ArrayList<>();
    for (long checkpoint = 51; checkpoint <= last; checkpoint++) {
      skipped.add(write(stock, checkpoint));
    }
    return skipped;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void whatIcebergsCommitterSkippedUnderAReusedJobIdLandsOnce(boolean expired) throws IOException {
    List<String> skipped = skippedUpTo(60);
    restore(own);
    if (expired) {
      eraseHistory();
    }
    PendingCommits earlier = new PendingCommits(stock.run);
    earlier.batches.putAll(stock.batches.headMap(55L, true));

    restore(earlier);
    assertThat(table.live()).hasSize(6).containsAll(skipped.subList(0, 5));
    eraseHistory();
    restore(stock);
    assertThat(table.live()).hasSize(6).containsAll(skipped.subList(5, 10));
    eraseHistory();
    restore(stock);
    restore(earlier);
    assertThat(table.live()).hasSize(1);
  }

  @Test
  void aSkippedBatchThatLostItsManifestIsUnknown() throws IOException {
    List<String> skipped = skippedUpTo(52);
    table.deleteManifests(stock.batches.get(51L));

    assertThatThrownBy(() -> restore(stock))
        .hasMessageContaining("nothing says whether the rows of checkpoint 51");
    restore(table, stock, SKIP);
    assertThat(table.live()).hasSize(2).contains(skipped.get(1));
  }

  @Test
  void aMarkThatIsOlderThanTheManifestDoesNotExplainAMissingFile() throws IOException {
    table.delete(skippedUpTo(51).get(0));
    assertThatThrownBy(() -> restore(stock)).hasMessageContaining("51 were never committed");

    eraseHistory();
    assertThatThrownBy(() -> restore(stock)).hasMessageContaining("nothing says whether");
  }

  @Test
  void aCommittedBatchWhoseManifestStayedIsNotRepeated() throws IOException {
    write(stock, 5);
    table.commitAsStock(stock.run, 5, stock.batches.get(5L));
    table.compact();
    restore(stock);
    assertThat(table.live()).hasSize(1);

    eraseHistory();
    restore(stock);
    assertThat(table.live()).hasSize(1);
  }

  @Test
  void filesThatAnExpiryLeftBehindUnderANewerMarkAreUnknown() throws IOException {
    write(stock, 5);
    table.commitAsStock(stock.run, 5, stock.batches.get(5L));
    table.compact();
    table.compact();
    table
        .loadTable()
        .expireSnapshots()
        .expireOlderThan(Long.MAX_VALUE)
        .cleanExpiredFiles(false)
        .commit();

    assertThatThrownBy(() -> restore(stock)).hasMessageContaining("nothing says whether");
  }

  @Test
  void whatOlderMetadataProvedIsPutOnRecord() throws IOException {
    write(stock, 5);
    stockCommits(5);
    table.compact();
    table.expireAllButOne();
    restore(stock);
    eraseHistory();

    restore(stock);

    assertThat(new CommitRecord(table.loadTable().properties()).committed(stock.run)).isEqualTo(5);
  }

  @Test
  void aDeletedFileIsNeverCommitted() throws IOException {
    String file = write(own, 5);
    table.delete(file);

    assertThatThrownBy(() -> restore(own))
        .hasMessageContaining(
            "checkpoint 5 were never committed, and " + file + " has been deleted");
    restore(table, own, SKIP);

    assertThat(table.live()).isEmpty();
  }

  @Test
  void aStoreThatDoesNotAnswerHasNotLostTheFile() throws IOException {
    String file = write(own, 5);
    table.beforeRead =
        read -> {
          if (read.equals(file)) {
            throw new UncheckedIOException(new IOException("503 Slow Down"));
          }
        };

    assertThatThrownBy(() -> restore(table, own, SKIP)).hasMessageContaining("Slow Down");
    table.beforeRead = read -> {};
    restore(table, own, SKIP);

    assertThat(table.live()).containsExactly(file);
  }

  @Test
  void aLaterRunUnderTheSameJobIdDoesNotVouchForAnEarlierOne() throws IOException {
    List<String> files = List.of(write(own, 5), write(stock, 5));
    PendingCommits later = new PendingCommits(Run.fresh("job", "operator"));
    write(later, 9);
    restore(later);

    restore(own);
    restore(stock);

    assertThat(table.live()).hasSize(3).containsAll(files);
  }

  @Test
  void aBatchFromBeforeItsPartitionColumnWasWidenedIsCommittedWithTheWiderType()
      throws IOException {
    write(own, 5);
    table.loadTable().updateSchema().updateColumn("part", Types.LongType.get()).commit();
    write(own, 6);

    restore(own);

    assertThat(table.liveFiles("main"))
        .map(file -> file.partition().get(0, Long.class))
        .containsExactly(1L, 1L);
    assertThat(table.loadTable().newScan().filter(Expressions.equal("part", 1L)).planFiles())
        .hasSize(2);
  }

  /** Jobs of both kinds come and go under one job id, amid upkeep, and any snapshot is restored. */
  @Property(tries = 12, seed = "15")
  void aRestoreLeavesEachBatchCommittedOnceOrFailsForACause(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    History history = new History();
    for (int step = 0; step < 40; step++) {
      switch (random.nextInt(14)) {
        case 12, 13 -> history.rollBackUnderTheSameId(random);
        case 0, 1, 2 -> history.checkpoint();
        case 3, 4 -> history.complete(random.nextInt(4) > 0);
        case 5 -> history.table.compact();
        case 6 -> history.table.expireAllButOne();
        case 7 ->
            history.table.olderMetadataFiles().stream()
                .filter(file -> random.nextInt(3) > 0)
                .forEach(history.table::delete);
        case 8 -> history.removeOrphans(random);
        default -> history.restoreAny(random);
      }
    }
  }

  private static final class History {
    final MemoryTable table = new MemoryTable();
    final List<PendingCommits> snapshots = new ArrayList<>();
    final Map<Batch, String> files = new LinkedHashMap<>();
    final Set<String> committed = new HashSet<>();
    final Set<String> removed = new HashSet<>();
    PendingCommits running = new PendingCommits(Run.stock("job", "operator"));
    long checkpoint;
    long lastSeen;

    /** For each job id, the last checkpoint that Iceberg's committer knows to be committed. */
    final Map<String, Long> marks = new HashMap<>();

    final Set<String> reused = new HashSet<>();

    History() {
      table.afterSwap = this::countNewFiles;
    }

    void countNewFiles() {
      table
          .loadTable()
          .snapshots()
          .forEach(
              snapshot -> {
                if (snapshot.sequenceNumber() > lastSeen) {
                  lastSeen = snapshot.sequenceNumber();
                  snapshot
                      .addedDataFiles(table.loadTable().io())
                      .forEach(
                          file ->
                              assertThat(committed.add(file.location()))
                                  .as("first commit")
                                  .isTrue());
                }
              });
    }

    void checkpoint() throws IOException {
      DataFile file = table.dataFile(1);
      Batch batch = table.batch(file);
      files.put(batch, file.location());
      running.batches.put(++checkpoint, batch);
      PendingCommits snapshot = new PendingCommits(running.run);
      snapshot.batches.putAll(running.batches);
      snapshots.add(snapshot);
    }

    void complete(boolean cleansUp) throws IOException {
      if (running.run.isStock()) {
        if (running.batches.isEmpty() || checkpoint <= marks.getOrDefault(running.run.id, 0L)) {
          return;
        }
        marks.put(running.run.id, checkpoint);
        for (Map.Entry<Long, Batch> batch : running.batches.entrySet()) {
          table.commitAsStock(running.run, batch.getKey(), batch.getValue());
          if (cleansUp) {
            table.deleteManifests(batch.getValue());
          }
        }
      } else if (!running.batches.isEmpty()) {
        try (TableCommitter committer = new TableCommitter(table.destination())) {
          committer.commit(running, running.batches);
        }
      }
      running.batches.clear();
    }

    void removeOrphans(Random random) {
      files.forEach(
          (batch, file) -> {
            if (!running.batches.containsValue(batch) && random.nextInt(3) == 0) {
              removed.add(file);
              if (committed.contains(file) || random.nextBoolean()) {
                table.deleteManifests(batch);
              } else {
                table.delete(file);
              }
            }
          });
    }

    /** Iceberg's committer then commits nothing until it has passed its old mark. */
    void rollBackUnderTheSameId(Random random) throws IOException {
      if (running.run.isStock()) {
        checkpoint();
        checkpoint();
        complete(true);
        reused.add(running.run.id);
        running = new PendingCommits(running.run);
        checkpoint = Math.max(0, checkpoint - 2 - random.nextInt(3));
        checkpoint();
      }
    }

    void restoreAny(Random random) {
      if (snapshots.isEmpty()) {
        return;
      }
      PendingCommits snapshot = snapshots.get(random.nextInt(snapshots.size()));
      List<String> waiting = snapshot.batches.values().stream().map(files::get).toList();
      Throwable failure = catchThrowable(() -> restore(table, snapshot, Map.of()));
      if (failure == null) {
        // Under a reused id, what orphan removal took looks just like what was committed.
        assertThat(waiting)
            .allMatch(
                file ->
                    committed.contains(file)
                        || (reused.contains(snapshot.run.id) && removed.contains(file)));
      } else {
        assertThat(failure).hasMessageStartingWith("Cannot restore");
        if (!snapshot.run.isStock() || failure.getMessage().contains("never committed")) {
          assertThat(waiting).anyMatch(file -> removed.contains(file) && !committed.contains(file));
        }
      }
      checkpoint = snapshot.batches.lastKey();
      running =
          new PendingCommits(
              random.nextInt(3) == 0
                  ? Run.stock("job" + random.nextLong(), "operator")
                  : Run.fresh("job", "operator"));
    }
  }
}
