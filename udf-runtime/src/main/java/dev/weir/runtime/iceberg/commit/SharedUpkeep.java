package dev.weir.runtime.iceberg.commit;

import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import dev.weir.sql.SqlException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Deals the upkeep that a job's sinks ask for of one table. The first sink of a branch compacts it,
 * and the first of all expires snapshots and removes orphans.
 */
final class SharedUpkeep {
  private static final Set<String> OF_A_BRANCH =
      Set.of(UpkeepSettings.COMPACTION, UpkeepSettings.PARTITION_CLOSED_AFTER);

  private final String tableName;
  private final Map<String, String> ofTable = new HashMap<>();
  private final Map<String, Map<String, String>> ofBranches = new HashMap<>();
  private final Map<String, Destination> firstOfBranch = new LinkedHashMap<>();

  SharedUpkeep(String tableName) {
    this.tableName = tableName;
  }

  /** Refuses an option that an earlier sink has set to something else. */
  void add(Destination sink) {
    firstOfBranch.putIfAbsent(sink.branch, sink);
    Map<String, String> ofBranch = ofBranches.computeIfAbsent(sink.branch, key -> new HashMap<>());
    new TreeMap<>(sink.upkeepOptions)
        .forEach(
            (key, value) -> {
              String other =
                  (OF_A_BRANCH.contains(key) ? ofBranch : ofTable).putIfAbsent(key, value);
              if (other != null && !meaning(key, other).equals(meaning(key, value))) {
                throw new SqlException(
                    "Two INSERTs into "
                        + tableName
                        + " set '"
                        + key
                        + "' to '"
                        + other
                        + "' and to '"
                        + value
                        + "', but it holds for "
                        + (OF_A_BRANCH.contains(key)
                            ? "all of the branch " + sink.branch
                            : "the whole table")
                        + ". Give both the same value, or set it for only one of them.");
              }
            });
  }

  /** What this sink is to do, once all have been added. */
  UpkeepSettings of(Destination sink) {
    if (!sink.equals(firstOfBranch.get(sink.branch))) {
      return UpkeepSettings.OFF;
    }
    Map<String, String> options = new HashMap<>(ofTable);
    if (!sink.equals(firstOfBranch.values().iterator().next())) {
      options.remove(UpkeepSettings.EXPIRE_SNAPSHOTS_AFTER);
      options.remove(UpkeepSettings.REMOVE_ORPHANS_AFTER);
    }
    options.putAll(ofBranches.getOrDefault(sink.branch, Map.of()));
    return UpkeepSettings.of(options);
  }

  /** Equal for '1 d' and '24 h'. */
  private static List<Object> meaning(String key, String value) {
    UpkeepSettings settings = UpkeepSettings.of(Map.of(key, value));
    return List.of(
        settings.compacts(),
        settings.expireSnapshotsAfter(),
        settings.removeOrphansAfter(),
        settings.interval(),
        settings.partitionClosedAfter());
  }
}
