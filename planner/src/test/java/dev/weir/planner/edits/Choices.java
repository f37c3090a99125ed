package dev.weir.planner.edits;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The decisions from which a job is made. Each has a name, and follows from the seed and that name
 * alone unless it is set. So an edit is one decision made otherwise, and a job shrinks as decisions
 * are set to their first option, which is the simplest.
 */
final class Choices {
  /** A decision that has been asked for. */
  record Point(int options, int taken) {}

  private final long seed;
  private final Map<String, Integer> set;
  private final Map<String, Point> asked = new LinkedHashMap<>();

  Choices(long seed) {
    this(seed, Map.of());
  }

  private Choices(long seed, Map<String, Integer> set) {
    this.seed = seed;
    this.set = set;
  }

  Choices with(String name, int option) {
    Map<String, Integer> more = new TreeMap<>(set);
    more.put(name, option);
    return new Choices(seed, more);
  }

  /** Name an option several times to make it likelier. */
  @SafeVarargs
  final <T> T pick(String name, T... options) {
    return pick(name, Arrays.asList(options));
  }

  <T> T pick(String name, List<T> options) {
    int drawn = new SplittableRandom(seed * 1_000_003 + name.hashCode()).nextInt(1 << 20);
    int taken = set.getOrDefault(name, drawn) % options.size();
    asked.put(name, new Point(options.size(), taken));
    return options.get(taken);
  }

  /** True once in so many times. */
  boolean chance(String name, int times) {
    return pick(name, IntStream.range(0, times).boxed().toList()) == times - 1;
  }

  Map<String, Point> asked() {
    return asked;
  }

  @Override
  public String toString() {
    return "seed " + seed + " " + set;
  }
}
