package dev.weir.runtime.dynamodb.sink;

/** What a sink's rows hold. */
enum RowFormat {
  COLUMNS,
  /** The columns, and then a whole item to lay them over. */
  COLUMNS_AND_ITEM
}
