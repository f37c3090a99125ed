package dev.weir.runtime.health;

/** Counts the seconds in which a reader has asked its system, and nothing has come of it. */
final class SilenceTimer {
  /** Twice the time after which Kafka's client gives a request up. */
  static final int MAX_SECONDS = 60;

  private double progress;
  private int seconds;

  /** Called once a second, with a figure that changes whenever the reader gets on. */
  boolean lasts(double progressNow, boolean asking) {
    seconds = asking && progressNow == progress ? Math.min(seconds + 1, MAX_SECONDS) : 0;
    progress = progressNow;
    return seconds == MAX_SECONDS;
  }
}
