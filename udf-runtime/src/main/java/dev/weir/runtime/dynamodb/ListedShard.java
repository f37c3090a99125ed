package dev.weir.runtime.dynamodb;

/** A shard as DescribeStream lists it. */
public final class ListedShard {
  private final String id;
  private final String parent;
  private final String firstSequence;
  private final String lastSequence;

  /** A shard without a parent, and one that is still open, have empty text there. */
  public ListedShard(String id, String parent, String firstSequence, String lastSequence) {
    this.id = id;
    this.parent = parent;
    this.firstSequence = firstSequence;
    this.lastSequence = lastSequence;
  }

  public String id() {
    return id;
  }

  public String parent() {
    return parent;
  }

  public String firstSequence() {
    return firstSequence;
  }

  public boolean isClosed() {
    return !lastSequence.isEmpty();
  }
}
