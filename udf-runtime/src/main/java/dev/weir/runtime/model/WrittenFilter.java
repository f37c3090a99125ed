package dev.weir.runtime.model;

import org.jspecify.annotations.Nullable;

/** A condition where the script has it. The optimiser may apply it at an earlier place. */
public final class WrittenFilter {

  /** Of the condition, and of how its columns are computed. */
  public final String digest;

  /** No more stateful steps than this lie before it on any way from a source or a gate. */
  public final int depth;

  /** It cannot be applied before this many, since they make the values that it reads. */
  public final int floor;

  public WrittenFilter(String digest, int depth, int floor) {
    this.floor = floor;
    this.digest = digest;
    this.depth = depth;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof WrittenFilter
        && ((WrittenFilter) other).digest.equals(digest)
        && ((WrittenFilter) other).depth == depth;
  }

  @Override
  public int hashCode() {
    return digest.hashCode() + depth;
  }
}
