package dev.weir.template;

/** How often a template's job takes checkpoints, unless its pipeline says. */
public final class Checkpoints {
  private final long intervalMillis;
  private final long minPauseMillis;

  public Checkpoints(long intervalMillis, long minPauseMillis) {
    this.intervalMillis = intervalMillis;
    this.minPauseMillis = minPauseMillis;
  }

  public long intervalMillis() {
    return intervalMillis;
  }

  public long minPauseMillis() {
    return minPauseMillis;
  }
}
