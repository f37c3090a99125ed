package dev.weir.runtime.dynamodb.source;

import dev.weir.runtime.dynamodb.ListedShard;
import org.apache.flink.api.connector.source.SourceSplit;

/** A segment of a scan or a shard of a stream, and how far it has been read. */
final class DynamoDbSplit implements SourceSplit {
  /** How the position counts. The names are in snapshots. */
  enum From {
    /** There is no position: a segment's first item, or the oldest record that a shard has left. */
    BEGINNING,
    AT,
    AFTER,
    END
  }

  final String table;

  /** The stream's ARN. Empty for a segment. */
  final String stream;

  /** A shard's id, or for a segment its number and their count, as in 3/16. */
  final String name;

  final From from;

  /** A sequence number, or a key in DynamoDB JSON. */
  final String position;

  /** When the source first knew of it, in milliseconds. */
  final long since;

  /** Records are passed over until one is of this second or later. Zero from then on. */
  final long skipBefore;

  DynamoDbSplit(
      String table,
      String stream,
      String name,
      From from,
      String position,
      long since,
      long skipBefore) {
    this.table = table;
    this.stream = stream;
    this.name = name;
    this.from = from;
    this.position = position;
    this.since = since;
    this.skipBefore = skipBefore;
  }

  static DynamoDbSplit segment(String table, int number, int count, long now) {
    return new DynamoDbSplit(table, "", number + "/" + count, From.BEGINNING, "", now, 0);
  }

  /**
   * A shard from its first sequence number. If records are trimmed, DynamoDB refuses that number,
   * where TRIM_HORIZON would pass over them in silence.
   */
  static DynamoDbSplit shard(String table, String stream, ListedShard shard, long now) {
    From from = shard.firstSequence().isEmpty() ? From.BEGINNING : From.AT;
    return new DynamoDbSplit(table, stream, shard.id(), from, shard.firstSequence(), now, 0);
  }

  static String idOf(String table, String name) {
    return table + " " + name;
  }

  @Override
  public String splitId() {
    return idOf(table, name);
  }

  boolean isSegment() {
    return stream.isEmpty();
  }

  boolean isFinished() {
    return from == From.END;
  }

  DynamoDbSplit at(From how, String where) {
    return new DynamoDbSplit(table, stream, name, how, where, since, skipBefore);
  }

  DynamoDbSplit finished() {
    return at(From.END, "");
  }

  DynamoDbSplit skippingBefore(long second) {
    return new DynamoDbSplit(table, stream, name, from, position, since, second);
  }
}
