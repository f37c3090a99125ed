package dev.weir.runtime.dynamodb.source;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.apache.flink.table.data.RowData;
import org.jspecify.annotations.Nullable;

/** Rows of one split, and where that split stands after them. */
final class Page {
  final List<RowData> rows;
  final DynamoDbSplit after;

  /** The time up to which the split seems to have been read, in milliseconds. */
  final long readUpTo;

  /** For each row, the position after it. Null, or no list, where the split cannot resume. */
  private final List<@Nullable Object> positions;

  Page(List<RowData> rows, DynamoDbSplit after, long readUpTo) {
    this(rows, after, readUpTo, List.of());
  }

  private Page(
      List<RowData> rows, DynamoDbSplit after, long readUpTo, List<@Nullable Object> positions) {
    this.positions = positions;
    this.rows = rows;
    this.after = after;
    this.readUpTo = readUpTo;
  }

  /** A position is an item's key or a sequence number. It becomes text only for a checkpoint. */
  Page resumableAt(List<@Nullable Object> rowPositions) {
    if (rowPositions.size() != rows.size()) {
      throw new IllegalArgumentException(
          rowPositions.size() + " positions for " + rows.size() + " rows of " + after.splitId());
    }
    return new Page(rows, after, readUpTo, rowPositions);
  }

  boolean canResumeAfter(int row) {
    return row < positions.size() && positions.get(row) != null;
  }

  DynamoDbSplit splitAfter(int row) {
    return after.at(DynamoDbSplit.From.AFTER, requireNonNull(positions.get(row)).toString());
  }
}
