package dev.weir.runtime.dynamodb.source;

import dev.weir.runtime.dynamodb.DescribedTable;
import dev.weir.runtime.dynamodb.ListedShard;
import dev.weir.runtime.dynamodb.StreamPositionException;
import dev.weir.runtime.dynamodb.TableReader;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.StoreException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Looks at the tables: whether they can be read, where to begin, and which shards there are. */
final class ShardDiscovery implements AutoCloseable {
  /** What to do when changes cannot be had any more. */
  static final String RELOAD =
      " To load the table anew, deploy with restore=SKIP_RESTORE_FROM_SNAPSHOT, and empty the target first: a scan cannot tell what was deleted meanwhile.";

  /** A record's time is only approximate, and reading a change once too often does no harm. */
  private static final long OVERLAP_SECONDS = 60;

  private static final int SEGMENTS_PER_SUBTASK = 4;
  private static final long BYTES_PER_SEGMENT = 2L << 30;
  private static final int MAX_SEGMENTS = 1_000;

  private final ReadOptions reading;
  private final List<String> primaryKey;
  private final TableReader tables;

  ShardDiscovery(ReadOptions reading, List<String> primaryKey, OperatorConfig config) {
    this.reading = reading;
    this.primaryKey = primaryKey;
    tables = new TableReader(config, table -> {});
  }

  /** Describes a table, and refuses it if it cannot give what the source is to read. */
  DescribedTable check(String table) throws InterruptedException {
    DescribedTable facts = tables.describe(table);
    if (!primaryKey.isEmpty() && !Set.copyOf(facts.keys()).equals(Set.copyOf(primaryKey))) {
      throw tables.failure(
          table, "its keys are " + facts.keys() + ", but the PRIMARY KEY is " + primaryKey + ".");
    }
    if (!reading.mode.streams()) {
      return facts;
    }
    String wayOut =
        " Switch a stream on with the view type NEW_AND_OLD_IMAGES, or read with 'mode' = 'scan'."
            + " A job that has run before has then missed changes."
            + RELOAD;
    if (facts.stream().isEmpty()) {
      throw tables.failure(table, "its stream is switched off." + wayOut);
    }
    if (!facts.viewType().startsWith("NEW_")) {
      throw tables.failure(
          table, "its stream is " + facts.viewType() + ", which has no new images." + wayOut);
    }
    if (!primaryKey.isEmpty() && !facts.viewType().contains("OLD")) {
      throw tables.failure(
          table,
          "its stream is NEW_IMAGE, and with a PRIMARY KEY a delete could be lost without its old image. Take the PRIMARY KEY off the source, or switch to NEW_AND_OLD_IMAGES.");
    }
    return facts;
  }

  /** All that a source without state is to read. No scan may start before this has returned. */
  EnumeratorState begin(int parallelism) throws InterruptedException {
    EnumeratorState state = new EnumeratorState(reading.mode);
    for (String table : reading.tables()) {
      DescribedTable facts = check(table);
      long now = System.currentTimeMillis();
      int segments = reading.mode.scans() ? segmentsOf(facts, parallelism) : 0;
      for (int number = 0; number < segments; number++) {
        state.add(DynamoDbSplit.segment(table, number, segments, now), "");
      }
      state.streams.put(table, reading.mode.streams() ? facts.stream().orElseThrow() : "");
      if (reading.mode.streams()) {
        beginStream(state, table, facts, now);
      }
    }
    return state;
  }

  private int segmentsOf(DescribedTable facts, int parallelism) {
    long wanted =
        Math.max((long) SEGMENTS_PER_SUBTASK * parallelism, facts.bytes() / BYTES_PER_SEGMENT);
    return reading.scan.segments > 0 ? reading.scan.segments : (int) Math.min(wanted, MAX_SEGMENTS);
  }

  /**
   * A consistent scan that starts later holds all that closed shards hold, and the older records of
   * the open ones. What is read of an item is thus always the end of its changes, with no hole.
   */
  private void beginStream(EnumeratorState state, String table, DescribedTable facts, long now)
      throws InterruptedException {
    String stream = facts.stream().orElseThrow();
    List<ListedShard> listed = list(table, stream);
    boolean fromNow = reading.mode.scans() || reading.start == ReadOptions.Start.LATEST;
    long skipBefore = facts.time().getEpochSecond() - (reading.mode.scans() ? OVERLAP_SECONDS : 0);
    Set<String> ids = new HashSet<>();
    Set<String> needed = new HashSet<>();
    for (ListedShard shard : listed) {
      ids.add(shard.id());
      if (!fromNow || !shard.isClosed()) {
        needed.add(shard.id());
      }
    }
    // The pages of a list are not of one moment, so a shard may be closed and its parent open.
    for (int count = 0; count < needed.size(); ) {
      count = needed.size();
      listed.stream()
          .filter(shard -> needed.contains(shard.parent()))
          .forEach(shard -> needed.add(shard.id()));
    }
    for (ListedShard shard : listed) {
      if (!shard.parent().isEmpty() && !ids.contains(shard.parent())) {
        state.add(
            new DynamoDbSplit(table, stream, shard.parent(), DynamoDbSplit.From.END, "", now, 0),
            "");
      }
      DynamoDbSplit split = DynamoDbSplit.shard(table, stream, shard, now);
      if (!needed.contains(shard.id())) {
        split = split.finished();
      } else if (!needed.contains(shard.parent()) || !fromNow) {
        split = whatIsLeftOf(split, shard).skippingBefore(fromNow ? skipBefore : 0);
      }
      state.add(split, shard.parent());
    }
  }

  /** What was trimmed before the source began is no loss. */
  private DynamoDbSplit whatIsLeftOf(DynamoDbSplit split, ListedShard shard)
      throws InterruptedException {
    try {
      ShardCursor.iteratorOf(split, tables);
      return split;
    } catch (StreamPositionException e) {
      if (e.reason() == StreamPositionException.Reason.TRIMMED) {
        return split.at(DynamoDbSplit.From.BEGINNING, "");
      }
      return shard.isClosed() ? split.finished() : split;
    }
  }

  /** The shards of the stream that the source has been reading, if that is still the table's. */
  List<ListedShard> shards(String table, String stream) throws InterruptedException {
    String current = check(table).stream().orElseThrow();
    if (!current.equals(stream)) {
      throw tables.failure(
          table,
          "its stream "
              + stream
              + " was replaced by "
              + current
              + ", and the changes between the two are in neither."
              + RELOAD);
    }
    return list(table, stream);
  }

  private List<ListedShard> list(String table, String stream) throws InterruptedException {
    try {
      return tables.shards(table, stream);
    } catch (StreamPositionException e) {
      throw tables.failure(table, "its stream " + stream + " does not exist." + RELOAD);
    }
  }

  StoreException lostParent(String table, ListedShard orphan) {
    return tables.failure(
        table,
        "the shard "
            + orphan.parent()
            + " was trimmed from its stream before it was read."
            + RELOAD);
  }

  @Override
  public void close() {
    tables.close();
  }
}
