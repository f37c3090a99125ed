package dev.weir.server.health;

import dev.weir.server.dashboard.JobReading;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Looks at a job with one source and one step on event time. Times are seconds from its start. */
final class Readings {
  static final Instant START = Instant.parse("2026-03-01T12:00:00Z");
  static final String SOURCE = "a";
  static final String WINDOW = "b";

  private Readings() {}

  static JobReading job(
      int now, boolean running, Integer checkpoint, JobReading.Contact contact, int... failures) {
    return job(now, running, checkpoint, contact, 0, failures);
  }

  static JobReading job(
      int now,
      boolean running,
      Integer checkpoint,
      JobReading.Contact contact,
      long rowsIntoWindow,
      int[] failures) {
    return new JobReading(
        "job",
        START.plusSeconds(now),
        START,
        running,
        failures.length,
        checkpoint == null
            ? null
            : new JobReading.Checkpoint(START.plusSeconds(checkpoint), Duration.ZERO, 0),
        0,
        IntStream.of(failures)
            .mapToObj(at -> new JobReading.Failure(START.plusSeconds(at), "the cause", null, null))
            .toList(),
        List.of(
            new JobReading.Vertex(
                SOURCE,
                "Source: events[1]",
                1,
                128,
                false,
                true,
                0,
                new JobReading.Source("events", contact)),
            new JobReading.Vertex(
                WINDOW, "TemporalJoin[2]", 1, 128, true, false, rowsIntoWindow, null)));
  }

  static Health health(JobReading job, String... problems) {
    return Health.of(
        job,
        new Diagnosis(
            job.run(),
            List.of(problems).stream().map(code -> new Problem(code, "It is so.")).toList(),
            Map.of(),
            null),
        Duration.ofMinutes(1),
        3);
  }
}
