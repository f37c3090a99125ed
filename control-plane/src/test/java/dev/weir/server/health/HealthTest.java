package dev.weir.server.health;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.server.managedflink.JobReading;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HealthTest {
  private static final Instant NOW = Instant.parse("2026-03-01T12:00:00Z");

  /** Times are seconds before now. */
  @ParameterizedTest
  @CsvSource({
    "true,  30,    ,    '',              STARTING",
    "true,  90,    5,   '',              HEALTHY",
    "true,  90,    5,   20,              HEALTHY",
    "true,  90,    30,  20,              RECOVERING",
    "false, 90,    5,   '',              RECOVERING",
    "true,  30,    ,    2 6 10,          FAILING",
    "true,  900,   100, 2 150 200,       FAILING",
    "true,  900,   1,   2 6 10,          RECOVERING",
    "true,  900,   1,   70 80 90,        HEALTHY",
    "true,  900,   200, 70 80 90,        RECOVERING",
    "false, 9000,  2000, 400 900 1500,   FAILING",
    "true,  9000,  30,  2 4000 5000,     RECOVERING",
    "true,  9000,  700, '',              STALLED",
    "true,  700,   ,    '',              STALLED"
  })
  void theStateFollowsFromCheckpointsAndFailures(
      boolean running, int started, Integer checkpoint, String failures, Health.State state) {
    JobReading job =
        new JobReading(
            NOW,
            NOW.minusSeconds(started),
            running,
            0,
            checkpoint == null ? null : NOW.minusSeconds(checkpoint),
            Stream.of(failures.split(" "))
                .filter(ago -> !ago.isEmpty())
                .map(ago -> new JobReading.Failure(NOW.minusSeconds(Long.parseLong(ago)), "cause"))
                .toList());

    assertThat(Health.of(job, Duration.ofMinutes(1), 3).state()).isEqualTo(state);
  }

  @ParameterizedTest
  @CsvSource({
    "java.io.IOException: hunter2, 'java.io.IOException (the'",
    "hunter2.example: no route, (the"
  })
  void withoutItsMessageAnExceptionIsItsClass(String exception, String kept) {
    assertThat(
            new Health(Health.State.FAILING, 0, null, null, exception)
                .withoutMessage()
                .rootException())
        .startsWith(kept)
        .doesNotContain("hunter2");
  }
}
