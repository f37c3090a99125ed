package dev.weir.runtime.dynamodb.source;

import java.time.Duration;

/**
 * Judges from a shard's pages up to what time it has been read. DynamoDB does not say how far a
 * reader is behind, and it can give many empty pages before records that are hours old. This is not
 * in a checkpoint: a restored reader finds it out again.
 */
final class ShardProgress {
  /** So many empty pages in a row are taken for the shard's tip. AWS publishes no bound. */
  static final int EMPTY_PAGES_TO_TIP = 100;

  private static final Duration FRESH = Duration.ofSeconds(2);

  /** For a request's own time, and for records' times, which are whole seconds. */
  private static final Duration SLACK = Duration.ofSeconds(5);

  /** A long poll interval must not make the way through empty pages long. */
  private static final Duration SEEK_INTERVAL = Duration.ofMillis(250);

  private final Duration pollInterval;
  private long readUpTo;
  private boolean hasEvidence;
  private int emptyPages;
  private Duration pause = Duration.ZERO;

  /** Until there is evidence, the shard counts as read up to when the source first knew of it. */
  ShardProgress(long since, Duration pollInterval) {
    this.pollInterval = pollInterval;
    readUpTo = since;
  }

  void record(long writtenAt, long now) {
    readUpTo = writtenAt;
    hasEvidence = true;
    emptyPages = 0;
    // Each request is paid for, so at the shard's tip records get time to gather.
    pause = now - writtenAt < FRESH.toMillis() ? pollInterval : Duration.ZERO;
  }

  void emptyPage(long now) {
    boolean wasAtTip = hasEvidence && now - readUpTo <= pollInterval.plus(SLACK).toMillis();
    if (wasAtTip || ++emptyPages == EMPTY_PAGES_TO_TIP) {
      readUpTo = now;
      hasEvidence = true;
      emptyPages = 0;
      pause = pollInterval;
    } else {
      pause = pollInterval.compareTo(SEEK_INTERVAL) < 0 ? pollInterval : SEEK_INTERVAL;
    }
  }

  /** In milliseconds since 1970. */
  long readUpTo() {
    return readUpTo;
  }

  /** Before the next page is asked for. */
  Duration pause() {
    return pause;
  }
}
