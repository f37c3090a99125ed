package dev.weir.runtime.dynamodb.source;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.dynamodb.Backoff;
import dev.weir.runtime.dynamodb.StreamPositionException;
import dev.weir.runtime.dynamodb.TableReader;
import dev.weir.runtime.operator.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.table.data.RowData;
import org.jspecify.annotations.Nullable;

/** Reads a shard, and fails rather than pass over a record that is needed. */
final class ShardCursor implements SplitCursor {
  /** An hour short of what DynamoDB promises to keep. */
  private static final Duration SURELY_KEPT = Duration.ofHours(23);

  private final TableReader tables;
  private final RowDecoder decoder;
  private final ShardProgress progress;
  private DynamoDbSplit split;
  private @Nullable String iterator;

  ShardCursor(DynamoDbSplit split, Duration pollInterval, TableReader tables, RowDecoder decoder) {
    this.split = split;
    progress = new ShardProgress(split.since, pollInterval);
    this.tables = tables;
    this.decoder = decoder;
  }

  static String iteratorOf(DynamoDbSplit shard, TableReader tables)
      throws InterruptedException, StreamPositionException {
    String type =
        shard.from == DynamoDbSplit.From.BEGINNING
            ? "TRIM_HORIZON"
            : shard.from + "_SEQUENCE_NUMBER";
    return tables.iterator(shard.table, shard.stream, shard.name, type, shard.position);
  }

  @Override
  public Duration pause() {
    return progress.pause();
  }

  @Override
  public Page next() throws InterruptedException {
    long now = System.currentTimeMillis();
    JsonNode answer = fetch();
    List<RowData> rows = new ArrayList<>();
    for (JsonNode record : answer.required("Records")) {
      JsonNode change = record.required("dynamodb");
      // A record without a time is not passed over.
      long second = change.path("ApproximateCreationDateTime").asLong(now / 1000);
      if (second >= split.skipBefore) {
        split = split.skippingBefore(0);
        decoder.changed(record, second, rows::add);
      }
      split = split.at(DynamoDbSplit.From.AFTER, change.required("SequenceNumber").asText());
      progress.record(second * 1000, now);
    }
    if (answer.path("Records").isEmpty()) {
      progress.emptyPage(now);
    }
    // An empty page is not the end. Only the lack of an iterator is.
    iterator = answer.path("NextShardIterator").textValue();
    return new Page(rows, iterator == null ? split.finished() : split, progress.readUpTo());
  }

  private JsonNode fetch() throws InterruptedException {
    for (int expiries = 0; ; Backoff.pause(++expiries)) {
      try {
        if (iterator == null) {
          iterator = open();
        }
        return tables.records(split.table, iterator);
      } catch (StreamPositionException e) {
        if (e.reason() != StreamPositionException.Reason.ITERATOR_EXPIRED) {
          throw loss();
        }
        iterator = null;
      }
    }
  }

  private String open() throws InterruptedException, StreamPositionException {
    // From the horizon DynamoDB would not say that anything is missing.
    if (split.from == DynamoDbSplit.From.BEGINNING
        && System.currentTimeMillis() - split.since > SURELY_KEPT.toMillis()) {
      throw loss();
    }
    return iteratorOf(split, tables);
  }

  private StoreException loss() {
    return tables.failure(
        split.table,
        "records of the shard "
            + split.name
            + " were trimmed from its stream before they were read. DynamoDB keeps them for 24 hours."
            + ShardDiscovery.RELOAD);
  }
}
