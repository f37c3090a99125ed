package dev.weir.planner.edits;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.flink.types.RowKind;

/**
 * The rows of the tables that the feed connector reads, in two halves. Each row has the columns k,
 * g (few values), a, b, x, f (numbers), s (unique), and t1 and t2, two times that order the rows
 * differently. x2 is NULL in the first half and x in the second, as a2 is for a.
 *
 * @param hidden for each table, the columns that are NULL in the first half
 */
record Feed(long seed, int rowsPerHalf, Map<String, Set<String>> hidden) {
  static final List<String> TABLES = List.of("clicks", "orders", "users", "accounts");

  /**
   * A row every two seconds from just before a full hour in Kathmandu, so that a time zone shows.
   */
  private static final long START = Instant.parse("2026-01-01T18:14:20Z").toEpochMilli();

  private static final int KEYS = 4;

  /** A change, and the watermark that follows it. */
  record Change(RowKind kind, Map<String, Object> values, long watermark) {}

  Feed(long seed) {
    this(seed, 24, Map.of());
  }

  Feed hiding(Map<String, Set<String>> columns) {
    return new Feed(seed, rowsPerHalf, columns);
  }

  /** users gives upserts by k, accounts gives whole changes by s, and the others only add rows. */
  List<Change> half(String table, int wanted) {
    Random random = new Random(seed * 31 + table.hashCode());
    Map<Object, Map<String, Object>> present = new HashMap<>();
    List<Change> changes = new ArrayList<>();
    for (int at = 0; at < (wanted + 1) * rowsPerHalf; at++) {
      if (at % rowsPerHalf == 0) {
        changes.clear();
      }
      Map<String, Object> row = row(table, at, random);
      long watermark = START + at * 2000L - 21_000;
      if (table.equals("users") || table.equals("accounts")) {
        boolean upserts = table.equals("users");
        row.put("s", upserts ? row.get("s") : (long) random.nextInt(9));
        Map<String, Object> old = present.put(row.get(upserts ? "k" : "s"), row);
        if (old != null && random.nextInt(6) == 0) {
          present.remove(row.get(upserts ? "k" : "s"));
          changes.add(new Change(RowKind.DELETE, upserts ? row : old, watermark));
          continue;
        } else if (old != null && !upserts) {
          changes.add(new Change(RowKind.UPDATE_BEFORE, old, watermark));
        }
        changes.add(
            new Change(
                old != null || upserts ? RowKind.UPDATE_AFTER : RowKind.INSERT, row, watermark));
      } else {
        changes.add(new Change(RowKind.INSERT, row, watermark));
      }
    }
    return changes;
  }

  private Map<String, Object> row(String table, int at, Random random) {
    Map<String, Object> row = new HashMap<>();
    row.put("k", "k" + random.nextInt(KEYS));
    row.put("g", "g" + random.nextInt(3));
    row.put("a", random.nextInt(8) == 0 ? null : (long) random.nextInt(6));
    row.put("b", (long) random.nextInt(100));
    row.put("x", random.nextInt(8) == 0 ? null : (long) random.nextInt(1000));
    row.put("f", (long) random.nextInt(10));
    row.put("s", 100L * TABLES.indexOf(table) + at + 1);
    // No two rows have the same time, and none is late.
    for (String time : List.of("t1", "t2")) {
      row.put(
          time,
          START
              + (at + random.nextInt(20) - 10) * 2000L
              + at * TABLES.size()
              + TABLES.indexOf(table));
    }
    boolean first = at < rowsPerHalf;
    row.put("x2", first ? null : row.get("x"));
    row.put("a2", first ? null : row.get("a"));
    if (first) {
      hidden.getOrDefault(table, Set.of()).forEach(column -> row.put(column, null));
    }
    return row;
  }
}
