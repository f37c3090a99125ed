package dev.weir.server.lake;

import dev.weir.planner.protocol.Lake;

/** What came of the attempt to read a table. */
sealed interface TableReading {
  /** The table as it is, or the knowledge that it does not exist. */
  record Seen(Lake.Table table) implements TableReading {}

  /** The reason completes "The table was not compared: ...". */
  record Unseen(String reason) implements TableReading {}
}
