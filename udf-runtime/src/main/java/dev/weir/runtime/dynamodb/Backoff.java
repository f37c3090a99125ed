package dev.weir.runtime.dynamodb;

import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;

/** The pause before another attempt. It doubles from 50 ms to 2 s, and has jitter. */
public final class Backoff {
  private static final long FIRST_MILLIS = 50;
  private static final long MAX_MILLIS = 2_000;

  private Backoff() {}

  /** After so many attempts in a row that got nowhere. */
  public static void pause(int attemptsWithoutProgress) throws InterruptedException {
    Thread.sleep(millis(attemptsWithoutProgress, ThreadLocalRandom.current()));
  }

  public static long millis(int attemptsWithoutProgress, Random random) {
    long ceiling =
        Math.min(
            MAX_MILLIS, FIRST_MILLIS << Math.min(Math.max(attemptsWithoutProgress - 1, 0), 16));
    return ceiling / 2 + random.nextInt((int) ceiling / 2 + 1);
  }
}
