package dev.weir.runtime.iceberg.catalog;

import dev.weir.runtime.iceberg.OptionValues;
import dev.weir.runtime.iceberg.commit.CommitSettings;
import dev.weir.runtime.iceberg.shape.Shape;
import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import dev.weir.sql.SqlException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.TableUtil;
import org.apache.iceberg.UpdateProperties;

/** The options by which a script tells Weir how to keep an Iceberg table. */
final class WeirOptions {
  /**
   * A table's property: it had no rows yet when Weir first wrote to it, so no one else keeps it.
   */
  private static final String COMPACTED_BY_DEFAULT = "weir.compacted-by-default";

  private WeirOptions() {}

  /** Throws {@link SqlException} for an unknown option or a bad value. */
  static void check(Map<String, String> options) {
    Set<String> known = new TreeSet<>(UpkeepSettings.KEYS);
    known.addAll(CommitSettings.KEYS);
    OptionValues.requireKnown(options, Shape.WEIR, known);
    UpkeepSettings.of(options);
    CommitSettings.of(options);
  }

  /** Switches on what changes no row, for a table that has never had one. */
  static void giveDefaultsIfNew(Table table) {
    Map<String, String> properties = table.properties();
    if (table.snapshots().iterator().hasNext() || properties.containsKey(COMPACTED_BY_DEFAULT)) {
      return;
    }
    UpdateProperties update = table.updateProperties().set(COMPACTED_BY_DEFAULT, "true");
    if (!properties.containsKey(TableProperties.METADATA_DELETE_AFTER_COMMIT_ENABLED)) {
      update.set(TableProperties.METADATA_DELETE_AFTER_COMMIT_ENABLED, "true");
    }
    update.commit();
  }

  /** Those of a sink, with the table's defaults. */
  static Map<String, String> of(Map<String, String> options, Table table) {
    Map<String, String> own = new HashMap<>(options);
    own.keySet().removeIf(key -> !key.startsWith(Shape.WEIR));
    // Later formats have row lineage, which the compaction cannot keep.
    if (Boolean.parseBoolean(table.properties().get(COMPACTED_BY_DEFAULT))
        && TableUtil.formatVersion(table) <= 2) {
      own.putIfAbsent(UpkeepSettings.COMPACTION, "true");
    }
    return own;
  }
}
