package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.exceptions.CommitStateUnknownException;
import org.apache.iceberg.io.WriteResult;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TableCommitterTest {
  private final MemoryTable table = new MemoryTable();
  private final PendingCommits pending = new PendingCommits(Run.fresh("job", "operator"));

  private void commit(Destination destination) {
    try (TableCommitter committer = new TableCommitter(destination)) {
      committer.commit(pending, pending.batches);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String write(long checkpoint) throws IOException {
    DataFile file = table.dataFile(1);
    pending.batches.put(checkpoint, table.batch(file));
    return file.location();
  }

  private WriteResult upsert() {
    return WriteResult.builder()
        .addDataFiles(table.dataFile(1))
        .addDeleteFiles(table.deleteFile(1))
        .build();
  }

  private long onRecord() {
    return new CommitRecord(table.loadTable().properties()).committed(pending.run);
  }

  @Test
  void appendsShareASnapshotWithIcebergsMarksAndWithoutWeirsOptions() throws IOException {
    List<String> files = List.of(write(3), write(4));

    commit(
        table.destination("main", false, Map.of("team", "ads", "weir.upkeep.compaction", "true")));

    assertThat(table.live()).containsExactlyInAnyOrderElementsOf(files);
    assertThat(table.loadTable().snapshots())
        .singleElement()
        .satisfies(
            snapshot ->
                assertThat(snapshot.summary())
                    .containsAllEntriesOf(
                        Map.of(
                            "team",
                            "ads",
                            "flink.job-id",
                            "job",
                            "flink.operator-id",
                            "operator",
                            "flink.max-committed-checkpoint-id",
                            "4"))
                    .doesNotContainKey("weir.upkeep.compaction"));
    assertThat(onRecord()).isEqualTo(4);
    assertThatThrownBy(() -> pending.batches.get(3L).read(table.loadTable()))
        .hasMessageContaining(".avro");
  }

  @Test
  void eachStepWithDeletesAppliesToThoseBeforeItAlsoAcrossAWidening() throws IOException {
    pending.batches.put(3L, table.batch(upsert()));
    table.loadTable().updateSchema().updateColumn("part", Types.LongType.get()).commit();
    pending.batches.put(4L, table.batch(upsert(), upsert()));

    commit(table.destination());

    assertThat(table.loadTable().snapshots()).map(Run::checkpointOf).containsExactly(3L, 4L, 4L);
    assertThat(table.loadTable().newScan().planFiles())
        .map(task -> task.deletes().size())
        .containsExactlyInAnyOrder(2, 1, 0);
  }

  @Test
  void anOverwriteReplacesItsPartitionsOnItsBranch() throws IOException {
    DataFile other = table.dataFile(2);
    table.loadTable().newAppend().appendFile(table.dataFile(1)).appendFile(other).commit();
    table.loadTable().updateSchema().updateColumn("part", Types.LongType.get()).commit();
    List<String> before = table.live();
    String file = write(WriteResults.END_OF_INPUT);

    commit(table.destination("audit", true, Map.of()));

    assertThat(table.liveFiles("audit"))
        .map(DataFile::location)
        .containsExactlyInAnyOrder(file, other.location());
    assertThat(table.live()).isEqualTo(before);
  }

  @Test
  void aCommitOutlastsMoreConflictsThanIcebergRetriesAndKeepsTheOthersRecord() throws IOException {
    String file = write(3);
    AtomicInteger conflicts = new AtomicInteger();
    table.beforeSwap =
        new Runnable() {
          @Override
          public void run() {
            table.beforeSwap = () -> {};
            table
                .loadTable()
                .updateProperties()
                .set(CommitRecord.PREFIX + conflicts.incrementAndGet(), "1 at 1")
                .commit();
            if (conflicts.get() < 12) {
              table.beforeSwap = this;
            }
          }
        };

    commit(table.destination());

    assertThat(table.live()).containsExactly(file);
    assertThat(table.loadTable().properties())
        .containsKeys(CommitRecord.PREFIX + 1, CommitRecord.PREFIX + 12);
  }

  @Test
  void ofTwoTasksThatCommitTheSameBatchOneDoes() throws IOException {
    List<String> files = List.of(write(3), write(4));
    table.beforeSwap =
        () -> {
          table.beforeSwap = () -> {};
          pending.batches.remove(4L);
          commit(table.destination());
        };

    commit(table.destination());

    assertThat(table.live()).containsExactlyInAnyOrderElementsOf(files);
  }

  @Test
  void aCommitThatTheCatalogTookButCalledFailedIsNeitherRepeatedNorCleanedAway()
      throws IOException {
    String file = write(3);
    table.afterSwap =
        () -> {
          throw new CommitFailedException("The retried request met its own first try.");
        };

    commit(table.destination());

    assertThat(table.live()).containsExactly(file);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCommitThatLandedOnIcebergsLastTryIsNotCleanedAway(boolean catalogAnswers)
      throws IOException {
    table.loadTable().updateProperties().set("commit.retry.num-retries", "0").commit();
    String file = write(3);
    table.afterSwap =
        () -> {
          if (!catalogAnswers) {
            table.beforeRefresh =
                () -> {
                  throw new IllegalStateException("The catalog is down.");
                };
          }
          throw new CommitFailedException("The retried request met its own first try.");
        };

    if (catalogAnswers) {
      commit(table.destination());
    } else {
      assertThatThrownBy(() -> commit(table.destination()))
          .isInstanceOf(CommitStateUnknownException.class);
      table.beforeRefresh = () -> {};
    }

    assertThat(table.live()).containsExactly(file);
  }

  @Test
  void aCommitOfUnknownOutcomeFailsTheTaskAndKeepsItsManifests() throws IOException {
    String file = write(3);
    table.beforeSwap =
        () -> {
          throw new CommitStateUnknownException(new IOException("Timed out"));
        };

    assertThatThrownBy(() -> commit(table.destination()))
        .isInstanceOf(CommitStateUnknownException.class);
    table.beforeSwap = () -> {};
    commit(table.destination());

    assertThat(table.live()).containsExactly(file);
  }
}
