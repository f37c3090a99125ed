package dev.weir.runtime.iceberg.shape;

import dev.weir.runtime.iceberg.shape.Difference.Outcome;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.TableUtil;
import org.apache.iceberg.Transaction;
import org.apache.iceberg.UpdateProperties;

/** Stages the properties that a script names. Those that it does not name are someone else's. */
final class PropertyEvolution {
  private final Transaction transaction;
  private final Table table;
  private final List<Difference> differences;
  private final Map<String, String> updates = new TreeMap<>();

  PropertyEvolution(Table table, Transaction transaction, List<Difference> differences) {
    this.table = table;
    this.transaction = transaction;
    this.differences = differences;
  }

  void stage(Shape shape) {
    shape.options().forEach((key, value) -> compare(shape, key, value));
    List<String> removals =
        shape.resetOptions().stream()
            .filter(key -> Shape.isProperty(key) && table.properties().containsKey(key))
            .collect(Collectors.toList());
    removals.forEach(key -> note(Outcome.APPLIED, "The property '%s' is removed.", key));
    if (!updates.isEmpty() || !removals.isEmpty()) {
      UpdateProperties update = transaction.updateProperties();
      updates.forEach(update::set);
      removals.forEach(update::remove);
      update.commit();
    }
  }

  private void compare(Shape shape, String key, String value) {
    if (key.equals(TableProperties.FORMAT_VERSION)) {
      formatVersion(value);
    } else if (key.equalsIgnoreCase(Shape.LOCATION)) {
      location(shape, value);
    } else if (key.matches("(?i)(current|cherry-pick)-snapshot-id")) {
      note(
          Outcome.REFUSED,
          "The option '%s' would move the table to another snapshot at each start. Do that once, outside the pipeline.",
          key);
    } else if (Shape.isProperty(key)
        && !OptionNames.FLINK_OPTIONS.contains(key)
        && !value.equals(table.properties().get(key))) {
      updates.put(key, value);
      // Only Iceberg's own are known to hold no secret.
      Difference set =
          new Difference(
              Outcome.APPLIED,
              "The property '%s' is set%s.",
              key,
              OptionNames.isInIcebergsFamilies(key) ? " to '" + value + "'" : "");
      differences.add(key.equals(TableProperties.UPSERT_ENABLED) ? set.changingWrites() : set);
    }
  }

  private void formatVersion(String value) {
    int stored = TableUtil.formatVersion(table);
    if (!value.matches("[1-9]")) {
      note(Outcome.REFUSED, "The format version '%s' is not a version's number. Write '2'.", value);
    } else if (Integer.parseInt(value) > stored) {
      updates.put(TableProperties.FORMAT_VERSION, value);
      note(
          Outcome.APPLIED,
          "The format version goes from %d to %s, which cannot be undone.",
          stored,
          value);
    } else if (Integer.parseInt(value) < stored) {
      note(
          Outcome.UNMET,
          "The format version is declared as %s, but it cannot be lowered, so it stays %d.",
          value,
          stored);
    }
  }

  private void location(Shape shape, String value) {
    if (value.replaceAll("/+$", "").equals(table.location().replaceAll("/+$", ""))) {
      return;
    }
    if (shape.moves()) {
      transaction.updateLocation().setLocation(value).commit();
      note(Outcome.APPLIED, "New files go to %s. Older ones stay where they are.", value);
    } else {
      note(
          Outcome.UNMET,
          "The location %s is only for a new table, and this one stays where it is.",
          value);
    }
  }

  private void note(Outcome outcome, String format, Object... values) {
    differences.add(new Difference(outcome, format, values));
  }
}
