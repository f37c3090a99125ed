package dev.weir.sandbox.dynamodb;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.JsonApi;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The changes to one range of partition keys, during one stretch of time. */
final class Shard {
  /** A record as the API gives it, with what the stand-in needs to know of it. */
  record Change(BigInteger sequence, Instant time, int bytes, ObjectNode record) {}

  private static final int PAGE_BYTES = 1 << 20;

  private final String id;
  private final @Nullable Shard parent;
  private final long fromHash;
  private final long toHash;
  private final Instant opened;
  private final BigInteger first;
  private final NavigableMap<BigInteger, Change> changes = new TreeMap<>();
  private @Nullable BigInteger last;
  private BigInteger horizon;

  /** The range of hashes leaves its end out. */
  Shard(String id, @Nullable Shard parent, long fromHash, long toHash, BigInteger first) {
    this.id = id;
    this.parent = parent;
    this.fromHash = fromHash;
    this.toHash = toHash;
    this.first = first;
    opened = Instant.now();
    horizon = first;
  }

  String id() {
    return id;
  }

  long fromHash() {
    return fromHash;
  }

  long toHash() {
    return toHash;
  }

  Instant opened() {
    return opened;
  }

  boolean isOpen() {
    return last == null;
  }

  boolean takes(long hash) {
    return isOpen() && fromHash <= hash && hash < toHash;
  }

  boolean isChildOf(String other) {
    return parent != null && parent.id.equals(other);
  }

  /** Whether it is closed and has lost all its records, so that DynamoDB knows it no more. */
  boolean isGone() {
    return last != null && horizon.compareTo(last) > 0;
  }

  /** The oldest sequence number that can still be read from. */
  BigInteger horizon() {
    return horizon;
  }

  boolean spans(BigInteger sequence) {
    return first.compareTo(sequence) <= 0 && (last == null || sequence.compareTo(last) <= 0);
  }

  void add(Change change) {
    changes.put(change.sequence(), change);
  }

  void close(BigInteger ending) {
    last = ending;
  }

  void trim(Instant before) {
    while (!changes.isEmpty() && !changes.firstEntry().getValue().time().isAfter(before)) {
      horizon = changes.pollFirstEntry().getKey().add(BigInteger.ONE);
    }
    if (last != null && changes.isEmpty() && !opened.isAfter(before)) {
      horizon = last.add(BigInteger.ONE);
    }
  }

  List<Change> page(BigInteger from, int limit) {
    List<Change> page = new ArrayList<>();
    int bytes = 0;
    for (Change change : changes.tailMap(from).values()) {
      bytes += change.bytes();
      if (page.size() == limit || (bytes > PAGE_BYTES && !page.isEmpty())) {
        break;
      }
      page.add(change);
    }
    return page;
  }

  boolean endsBefore(BigInteger position) {
    return !isOpen() && changes.tailMap(position).isEmpty();
  }

  ObjectNode describe() {
    ObjectNode shard = JsonApi.object().put("ShardId", id);
    ObjectNode range =
        shard.putObject("SequenceNumberRange").put("StartingSequenceNumber", first.toString());
    if (last != null) {
      range.put("EndingSequenceNumber", last.toString());
    }
    return parent == null ? shard : shard.put("ParentShardId", parent.id);
  }
}
