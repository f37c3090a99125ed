package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommitRecordTest {
  private static final Map<String, String> BEGUN = Map.of(CommitRecord.SINCE, "0", "owner", "ads");

  private static Run run(int number) {
    return new Run("run" + number, "job", "operator");
  }

  @Test
  void failoversPushOutNeitherARunWithASavepointNorTheTimeSinceWhichAllAreKnown() {
    CommitRecord record =
        new CommitRecord(BEGUN).add(run(0), 7, true, 100).add(run(0), 8, false, 101);
    IntStream.rangeClosed(1, 50).forEach(n -> record.add(run(n), n, false, 200 + n));

    assertThat(record.writtenInto(BEGUN))
        .containsAllEntriesOf(BEGUN)
        .containsEntry("weir.commits.run0", "8 at 101 with savepoint")
        .containsEntry("weir.commits.run31", "31 at 231")
        .hasSize(BEGUN.size() + 1 + CommitRecord.MAX_RUNS_WITHOUT_SAVEPOINT);
  }

  @Test
  void droppingARunWithASavepointRaisesThatTime() {
    CommitRecord record = new CommitRecord(BEGUN);
    IntStream.rangeClosed(1, CommitRecord.MAX_RUNS_WITH_SAVEPOINT + 2)
        .forEach(n -> record.add(run(n), 1, true, 10L * n));

    assertThat(record.writtenInto(BEGUN))
        .containsEntry(CommitRecord.SINCE, "21")
        .containsKey("weir.commits.run3")
        .doesNotContainKey("weir.commits.run2");
  }

  @Test
  void aRunWithASlowClockDoesNotPushItselfOut() {
    CommitRecord record = new CommitRecord(BEGUN);
    IntStream.rangeClosed(1, 50).forEach(n -> record.add(run(n), n, false, 5000));

    Map<String, String> properties = record.add(run(0), 7, false, 1).writtenInto(BEGUN);

    assertThat(new CommitRecord(properties).committed(run(0))).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "7", "soon", "-7 at 1", "99999999999999999999 at 1"})
  void aGarbledEntryProvesNothing(String value) {
    assertThat(new CommitRecord(Map.of("weir.commits.run0", value)).committed(run(0)))
        .isEqualTo(CommitRecord.NOTHING);
  }
}
