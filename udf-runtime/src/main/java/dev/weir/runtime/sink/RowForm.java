package dev.weir.runtime.sink;

/** What a sink's rows hold. */
enum RowForm {
  COLUMNS,
  /** The columns, and then a whole item to lay them over. */
  COLUMNS_AND_ITEM
}
