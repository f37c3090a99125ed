package dev.weir.runtime.iceberg.upkeep;

import java.util.EnumSet;
import java.util.Set;

/** The parts of upkeep, in the order in which a round runs them. */
enum Task {
  EXPIRY("snapshot expiry"),
  COMPACTION("compaction"),
  ORPHAN_REMOVAL("orphan removal");

  private final String words;

  Task(String words) {
    this.words = words;
  }

  static Set<Task> askedFor(UpkeepSettings settings) {
    Set<Task> tasks = EnumSet.noneOf(Task.class);
    if (settings.compacts()) {
      tasks.add(COMPACTION);
    }
    settings.expireSnapshotsAfter().ifPresent(age -> tasks.add(EXPIRY));
    settings.removeOrphansAfter().ifPresent(age -> tasks.add(ORPHAN_REMOVAL));
    return tasks;
  }

  @Override
  public String toString() {
    return words;
  }
}
