package dev.weir.runtime.dynamodb.source;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.weir.runtime.dynamodb.TableReader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.table.data.RowData;

/** Reads a segment of a consistent scan. */
final class SegmentCursor implements SplitCursor {
  private final TableReader tables;
  private final RowDecoder decoder;
  private final ScanRateLimiter limiter;
  private final int pageSize;
  private final ObjectNode request;
  private DynamoDbSplit split;

  SegmentCursor(
      DynamoDbSplit split,
      ReadOptions.Scan scan,
      ScanRateLimiter limiter,
      TableReader tables,
      RowDecoder decoder) {
    this.split = split;
    this.tables = tables;
    this.decoder = decoder;
    this.limiter = limiter;
    pageSize = limiter.pageSize(scan.pageSize);
    String[] numberAndCount = split.name.split("/");
    request =
        scan.filter
            .deepCopy()
            .put("TableName", split.table)
            .put("ConsistentRead", true)
            .put("Segment", Integer.parseInt(numberAndCount[0]))
            .put("TotalSegments", Integer.parseInt(numberAndCount[1]))
            .put("Limit", pageSize);
  }

  @Override
  public Duration pause() {
    return limiter.book(pageSize);
  }

  @Override
  public Page next() throws InterruptedException {
    if (split.from == DynamoDbSplit.From.AFTER) {
      request.putRawValue("ExclusiveStartKey", new RawValue(split.position));
    }
    JsonNode answer = tables.scan(split.table, request);
    limiter.giveBack(pageSize - answer.path("ScannedCount").asInt(pageSize));
    List<RowData> rows = new ArrayList<>();
    for (JsonNode item : answer.required("Items")) {
      rows.add(decoder.scanned(item));
    }
    // An empty page is not the end. Only the lack of this key is.
    JsonNode last = answer.path("LastEvaluatedKey");
    split = last.isEmpty() ? split.finished() : split.at(DynamoDbSplit.From.AFTER, last.toString());
    return new Page(rows, split, split.since);
  }
}
