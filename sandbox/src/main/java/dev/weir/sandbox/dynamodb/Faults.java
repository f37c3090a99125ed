package dev.weir.sandbox.dynamodb;

import java.time.Duration;

/**
 * What goes wrong with writes. Plain reads always work, so that a test can look.
 *
 * @param latency added before each write
 * @param throttled the share of requests that are refused as throttled
 * @param unprocessed the share of a batch's items that come back as {@code UnprocessedItems}
 * @param serverErrors the share of requests that get a 500; 1 is an outage
 * @param resets the share of requests that take effect but lose their connection
 */
public record Faults(
    Duration latency, double throttled, double unprocessed, double serverErrors, double resets) {
  public static final Faults NONE = new Faults(Duration.ZERO, 0, 0, 0, 0);
  public static final Faults OUTAGE = new Faults(Duration.ZERO, 0, 0, 1, 0);
}
