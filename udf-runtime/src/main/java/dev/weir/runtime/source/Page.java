package dev.weir.runtime.source;

import java.util.List;
import org.apache.flink.table.data.RowData;

/** Rows of one split, and where that split stands after them. */
final class Page {
  final List<RowData> rows;
  final Split after;

  /** The time up to which the split seems to have been read, in milliseconds. */
  final long readUpTo;

  Page(List<RowData> rows, Split after, long readUpTo) {
    this.rows = rows;
    this.after = after;
    this.readUpTo = readUpTo;
  }
}
