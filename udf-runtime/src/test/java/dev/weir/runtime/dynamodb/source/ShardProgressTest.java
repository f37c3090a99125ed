package dev.weir.runtime.dynamodb.source;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ShardProgressTest {
  private static final long START = 1_772_356_500_000L;
  private static final Duration POLL = Duration.ofSeconds(10);

  private final ShardProgress progress = new ShardProgress(START, POLL);
  private long now = START;

  private void emptyPages(int count) {
    for (int page = 0; page < count; page++) {
      now += progress.pause().toMillis() + 20;
      progress.emptyPage(now);
    }
  }

  @Property(tries = 100, seed = "3")
  void emptyPagesAmongOldRecordsLeaveTheLag(
      @ForAll @IntRange(min = 16, max = 86_400) int secondsOld,
      @ForAll @IntRange(min = 1, max = 99) int gap) {
    long written = now - secondsOld * 1000L;
    for (int round = 0; round < 3; round++) {
      progress.record(written, now);
      emptyPages(gap);
      assertThat(progress.readUpTo()).isEqualTo(written);
    }
  }

  @Test
  void aQuietShardIsSearchedQuicklyAndThenPolledAsAsked() {
    emptyPages(99);
    assertThat(progress.readUpTo()).isEqualTo(START);
    assertThat(progress.pause()).isEqualTo(Duration.ofMillis(250));

    for (int page = 0; page < 3; page++) {
      emptyPages(1);
      assertThat(progress.readUpTo()).isEqualTo(now);
      assertThat(progress.pause()).isEqualTo(POLL);
    }
  }

  @Test
  void aReaderAtTheTipStaysThereUntilItIsHeldUp() {
    progress.record(now - POLL.toMillis(), now);
    emptyPages(2);
    long lastPage = now;
    assertThat(progress.readUpTo()).isEqualTo(lastPage);

    now += Duration.ofMinutes(5).toMillis();
    emptyPages(1);

    assertThat(progress.readUpTo()).isEqualTo(lastPage);
  }
}
