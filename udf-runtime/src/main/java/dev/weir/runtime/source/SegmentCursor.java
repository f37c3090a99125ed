package dev.weir.runtime.source;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.weir.runtime.dynamodb.TableReader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.table.data.RowData;

/** Reads a segment of a consistent scan. */
final class SegmentCursor implements Cursor {
  private final TableReader tables;
  private final RowDecoder decoder;
  private final Pace pace;
  private final int pageSize;
  private final ObjectNode request;
  private Split split;

  SegmentCursor(
      Split split, ReadOptions.Scan scan, Pace pace, TableReader tables, RowDecoder decoder) {
    this.split = split;
    this.tables = tables;
    this.decoder = decoder;
    this.pace = pace;
    pageSize = pace.pageSize(scan.pageSize);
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
    return pace.book(pageSize);
  }

  @Override
  public Page next() throws InterruptedException {
    if (split.from == Split.From.AFTER) {
      request.putRawValue("ExclusiveStartKey", new RawValue(split.position));
    }
    JsonNode answer = tables.scan(split.table, request);
    pace.giveBack(pageSize - answer.path("ScannedCount").asInt(pageSize));
    List<RowData> rows = new ArrayList<>();
    for (JsonNode item : answer.required("Items")) {
      rows.add(decoder.scanned(item));
    }
    // An empty page is not the end. Only the lack of this key is.
    JsonNode last = answer.path("LastEvaluatedKey");
    split = last.isEmpty() ? split.finished() : split.at(Split.From.AFTER, last.toString());
    return new Page(rows, split, split.since);
  }
}
