package dev.weir.runtime.iceberg.commit;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.flink.TableLoader;

/** Where and how one sink commits: what Iceberg had configured its own committer with. */
final class Destination implements Serializable {
  static final String TABLE_NAME = "weir.table.name";
  static final String TABLE_LOCATION = "weir.table.location";

  private static final long serialVersionUID = 1L;

  final TableLoader loader;
  final String tableName;
  final String tableLocation;
  final String branch;
  final boolean overwrites;
  final int workerThreads;

  /** The writers' spec. Its types may be narrower than the table's. */
  final PartitionSpec spec;

  /** The id of the committer outside a hand-over, by which Iceberg's marks name it. */
  final String operatorId;

  final Map<String, String> snapshotProperties = new HashMap<>();
  final CommitSettings settings;

  /** What this sink sets. {@link SharedUpkeep} decides which sink of a table acts on it. */
  final Map<String, String> upkeepOptions = new HashMap<>();

  Destination(Reflected stock, String operatorId) {
    this.operatorId = operatorId;
    loader = stock.field("tableLoader").as(TableLoader.class);
    branch = stock.field("branch").toString();
    overwrites = stock.field("replacePartitions").isTrue();
    workerThreads = stock.field("workerPoolSize").number();
    spec = stock.field("spec").as(PartitionSpec.class);
    Map<String, String> options = new HashMap<>();
    stock
        .field("snapshotProperties")
        .entries()
        .forEach(
            (key, value) ->
                (key.startsWith("weir.") ? options : snapshotProperties)
                    .put(key, value.toString()));
    tableName = requireNonNull(options.get(TABLE_NAME));
    tableLocation = requireNonNull(options.get(TABLE_LOCATION));
    settings = CommitSettings.of(options);
    upkeepOptions.putAll(options);
    upkeepOptions.keySet().removeIf(key -> !key.startsWith(UpkeepSettings.PREFIX));
  }
}
