package dev.weir.runtime.iceberg.commit;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.TableMetadata;

/**
 * How far each run has committed, kept in the table's properties, which snapshot expiry leaves
 * alone. An entry reads {@code weir.commits.RUN = CHECKPOINT at MILLIS}, followed by {@code with
 * savepoint} if the run may have taken one.
 */
public final class CommitRecord {
  static final String PREFIX = "weir.commits.";
  static final String SINCE = PREFIX + "since";
  static final long NOTHING = -1;
  static final int MAX_RUNS_WITHOUT_SAVEPOINT = 20;
  static final int MAX_RUNS_WITH_SAVEPOINT = 1000;

  private static final Pattern ENTRY = Pattern.compile("([0-9]+) at ([0-9]+)( with savepoint)?");

  private final Map<String, Entry> runs = new HashMap<>();

  /** The time from which no commit of a savepoint is missing here, or negative before the first. */
  private long since;

  /** The time from which a table's record is complete. Empty if it has none. */
  public static OptionalLong completeSince(Map<String, String> tableProperties) {
    long since = new CommitRecord(tableProperties).since;
    return since < 0 ? OptionalLong.empty() : OptionalLong.of(since);
  }

  CommitRecord(Map<String, String> tableProperties) {
    since = number(tableProperties.getOrDefault(SINCE, ""));
    tableProperties.forEach(
        (key, value) -> {
          Matcher entry = ENTRY.matcher(value);
          // What someone has garbled proves nothing, and the other evidence decides.
          if (key.startsWith(PREFIX) && entry.matches() && number(entry.group(1)) >= 0) {
            runs.put(
                key.substring(PREFIX.length()),
                new Entry(number(entry.group(1)), number(entry.group(2)), entry.group(3) != null));
          }
        });
  }

  /** The last checkpoint that the run committed, or {@link #NOTHING} if it is not on record. */
  long committed(Run run) {
    Entry entry = runs.get(run.id);
    return entry == null ? NOTHING : entry.checkpoint;
  }

  /** When the run made that commit, or 0 if it is not on record. */
  long millis(Run run) {
    Entry entry = runs.get(run.id);
    return entry == null ? 0 : entry.millis;
  }

  /** Keeps what a restore has found out about a run of Iceberg's own committer. */
  CommitRecord addProven(Run run, long checkpoint, long millis) {
    if (checkpoint > committed(run)) {
      runs.put(run.id, new Entry(checkpoint, Math.max(millis, millis(run)), true));
    }
    return this;
  }

  /** Copies the marks of Iceberg's own committers, which would go when their snapshots expire. */
  CommitRecord adopt(TableMetadata table) {
    if (since < 0) {
      since = startOfUnbrokenHistory(table);
    }
    for (Snapshot snapshot : table.snapshots()) {
      Run.of(snapshot)
          .filter(Run::isStock)
          .ifPresent(
              run ->
                  runs.merge(
                      run.id,
                      new Entry(Run.checkpointOf(snapshot), snapshot.timestampMillis(), true),
                      (known, found) -> found.millis >= known.millis ? found : known));
    }
    return this;
  }

  /** Notes a commit, as the newest whatever the clocks of other writers say. */
  CommitRecord add(Run run, long checkpoint, boolean savepoint, long nowMillis) {
    Entry before = runs.get(run.id);
    long latest = runs.values().stream().mapToLong(entry -> entry.millis).max().orElse(0);
    runs.put(
        run.id,
        new Entry(
            checkpoint,
            Math.max(nowMillis, latest + 1),
            savepoint || (before != null && before.savepoint)));
    return this;
  }

  /** The table's properties with this record, less its oldest runs, in place of the former. */
  Map<String, String> writtenInto(Map<String, String> tableProperties) {
    Map<String, String> properties = new HashMap<>(tableProperties);
    properties.keySet().removeIf(key -> key.startsWith(PREFIX));
    List<Map.Entry<String, Entry>> newestFirst = new ArrayList<>(runs.entrySet());
    newestFirst.sort(
        Comparator.<Map.Entry<String, Entry>>comparingLong(run -> -run.getValue().millis)
            .thenComparing(Map.Entry::getKey));
    long complete = since;
    int with = 0;
    int without = 0;
    for (Map.Entry<String, Entry> run : newestFirst) {
      Entry entry = run.getValue();
      if (entry.savepoint
          ? ++with <= MAX_RUNS_WITH_SAVEPOINT
          : ++without <= MAX_RUNS_WITHOUT_SAVEPOINT) {
        properties.put(PREFIX + run.getKey(), entry.toString());
      } else if (entry.savepoint) {
        complete = Math.max(complete, entry.millis + 1);
      }
    }
    if (complete >= 0) {
      properties.put(SINCE, Long.toString(complete));
    }
    return properties;
  }

  private static long startOfUnbrokenHistory(TableMetadata table) {
    long start = 0;
    for (SnapshotRef ref : table.refs().values()) {
      Snapshot oldest = table.snapshot(ref.snapshotId());
      while (oldest.parentId() != null && table.snapshot(oldest.parentId()) != null) {
        oldest = table.snapshot(oldest.parentId());
      }
      if (ref.isBranch() && oldest.parentId() != null) {
        start = Math.max(start, oldest.timestampMillis());
      }
    }
    return start;
  }

  private static long number(String text) {
    try {
      return Long.parseLong(text);
    } catch (NumberFormatException e) {
      return NOTHING;
    }
  }

  private static final class Entry {
    final long checkpoint;
    final long millis;
    final boolean savepoint;

    Entry(long checkpoint, long millis, boolean savepoint) {
      this.checkpoint = checkpoint;
      this.millis = millis;
      this.savepoint = savepoint;
    }

    @Override
    public String toString() {
      return checkpoint + " at " + millis + (savepoint ? " with savepoint" : "");
    }
  }
}
