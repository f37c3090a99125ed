package dev.weir.runtime.dynamodb.source;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.dynamodb.ListedShard;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Every split that the source knows, and which may start. It decides, and does no I/O.
 *
 * <p>A split that is out lives in its reader's state until it is done, also after it has been read
 * to its end. So only what is done need be remembered here: a restored reader tells the rest again.
 */
final class EnumeratorState {
  /** The names are in snapshots. */
  enum Status {
    WAITING,
    OUT,
    /** Read to its end, and in a completed checkpoint. */
    DONE
  }

  static final int NOBODY = -1;

  /** Twice the time that DynamoDB keeps a record, so that a forgotten shard cannot come back. */
  private static final long REMEMBERED_MILLIS = Duration.ofHours(48).toMillis();

  /** One split. */
  static final class Entry {
    /** As it is handed out. */
    final DynamoDbSplit split;

    /** The parent's shard id, or empty. */
    final String parent;

    /** Its reader is this, modulo the parallelism. */
    final int slot;

    Status status;
    long doneAt;

    /** The reader that has read it to its end, while no checkpoint says so. Not saved. */
    private int finishedBy = NOBODY;

    Entry(DynamoDbSplit split, String parent, int slot, Status status, long doneAt) {
      this.split = split;
      this.parent = parent;
      this.slot = slot;
      this.status = status;
      this.doneAt = doneAt;
    }

    private String parentId() {
      return DynamoDbSplit.idOf(split.table, parent);
    }
  }

  final ReadMode mode;

  /** The ARN of each table's stream, or empty text in a scan. No table is here before it begins. */
  final Map<String, String> streams = new TreeMap<>();

  final Map<String, Entry> entries = new LinkedHashMap<>();
  int slots;

  EnumeratorState(ReadMode mode) {
    this.mode = mode;
  }

  boolean hasBegun() {
    return !streams.isEmpty();
  }

  /** Adds a split. One that is finished already is not needed, and is only there as a parent. */
  void add(DynamoDbSplit split, String parent) {
    Entry entry =
        split.isFinished()
            ? new Entry(split, parent, NOBODY, Status.DONE, split.since)
            : new Entry(
                split, parent, slotOf(DynamoDbSplit.idOf(split.table, parent)), Status.WAITING, 0);
    entries.put(split.splitId(), entry);
  }

  /** A first child stays with its parent's reader, and so need not wait for a checkpoint. */
  private int slotOf(String parentId) {
    Entry parent = entries.get(parentId);
    boolean inherits =
        parent != null
            && parent.slot != NOBODY
            && entries.values().stream()
                .noneMatch(
                    other ->
                        other.parent.equals(parent.split.name)
                            && other.split.table.equals(parent.split.table));
    return parent != null && inherits ? parent.slot : slots++;
  }

  /**
   * Takes in a table's list of shards, in any order.
   *
   * @return the shards that had to be left out, because nothing is known of their parents
   */
  List<ListedShard> discover(String table, List<ListedShard> listed, long now) {
    String stream = requireNonNull(streams.get(table));
    List<ListedShard> unknown = new ArrayList<>(listed);
    unknown.removeIf(shard -> knows(table, shard.id()));
    for (boolean found = true; found; ) {
      found = false;
      for (Iterator<ListedShard> each = unknown.iterator(); each.hasNext(); ) {
        ListedShard shard = each.next();
        if (shard.parent().isEmpty() || knows(table, shard.parent())) {
          add(DynamoDbSplit.shard(table, stream, shard, now), shard.parent());
          each.remove();
          found = true;
        }
      }
    }
    forgetOld(table, listed, now);
    return unknown;
  }

  private boolean knows(String table, String shard) {
    return entries.containsKey(DynamoDbSplit.idOf(table, shard));
  }

  private void forgetOld(String table, List<ListedShard> listed, long now) {
    Set<String> named = new HashSet<>();
    listed.forEach(shard -> named.addAll(List.of(shard.id(), shard.parent())));
    entries
        .values()
        .removeIf(
            entry ->
                entry.split.table.equals(table)
                    && entry.status == Status.DONE
                    && now - entry.doneAt > REMEMBERED_MILLIS
                    && !named.contains(entry.split.name));
  }

  /** Hands out all that may start at the readers that are there, by reader. */
  Map<Integer, List<DynamoDbSplit>> handOut(int parallelism, Set<Integer> readers) {
    Map<String, Set<Integer>> scanning = new HashMap<>();
    for (Entry entry : entries.values()) {
      if (entry.split.isSegment() && entry.status != Status.DONE) {
        scanning.computeIfAbsent(entry.split.table, table -> new HashSet<>()).add(entry.finishedBy);
      }
    }
    Map<Integer, List<DynamoDbSplit>> splits = new TreeMap<>();
    for (Entry entry : entries.values()) {
      int reader = entry.slot % parallelism;
      if (entry.status == Status.WAITING
          && readers.contains(reader)
          && (entry.split.isSegment()
              || mayFollow(entry, reader, scanning.getOrDefault(entry.split.table, Set.of())))) {
        entry.status = Status.OUT;
        splits.computeIfAbsent(reader, unused -> new ArrayList<>()).add(entry.split);
      }
    }
    return splits;
  }

  private boolean mayFollow(Entry shard, int reader, Set<Integer> scanFinishedBy) {
    Entry parent = entries.get(shard.parentId());
    return Set.of(reader).containsAll(scanFinishedBy)
        && (parent == null || parent.status == Status.DONE || parent.finishedBy == reader);
  }

  void finished(String id, int reader) {
    Entry entry = entries.get(id);
    if (entry != null) {
      entry.finishedBy = reader;
    }
  }

  void done(String id, long now) {
    Entry entry = entries.get(id);
    if (entry != null && entry.status != Status.DONE) {
      entry.status = Status.DONE;
      entry.doneAt = now;
    }
  }

  /** The reader is back at its last checkpoint, and the splits are those that it got after that. */
  void reset(int reader, List<DynamoDbSplit> returned) {
    for (Entry entry : entries.values()) {
      if (entry.finishedBy == reader) {
        entry.finishedBy = NOBODY;
      }
    }
    returned.forEach(split -> requireNonNull(entries.get(split.splitId())).status = Status.WAITING);
  }

  /** The tables with a shard that has ended and has no child yet, or with no shard at all. */
  Set<String> tablesThatLackShards() {
    Set<String> parents = new HashSet<>();
    entries.values().forEach(entry -> parents.add(entry.parentId()));
    Set<String> bare = new HashSet<>(streams.keySet());
    Set<String> lacking = new HashSet<>();
    entries.forEach(
        (id, entry) -> {
          if (!entry.split.isSegment()) {
            bare.remove(entry.split.table);
            if ((entry.status == Status.DONE || entry.finishedBy != NOBODY)
                && !parents.contains(id)) {
              lacking.add(entry.split.table);
            }
          }
        });
    lacking.addAll(bare);
    return lacking;
  }
}
