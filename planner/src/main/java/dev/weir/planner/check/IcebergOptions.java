package dev.weir.planner.check;

import dev.weir.planner.protocol.Finding;
import dev.weir.runtime.iceberg.catalog.IcebergTable;
import dev.weir.runtime.iceberg.commit.CommitSettings;
import dev.weir.runtime.iceberg.shape.OptionNames;
import dev.weir.runtime.iceberg.shape.Shape;
import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import dev.weir.sql.Position;
import dev.weir.sql.Spelling;
import dev.weir.sql.Token;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.iceberg.TableProperties;

/** Finds misspelt options. Iceberg stores any name as a table's property, and ignores it. */
final class IcebergOptions {
  private static final Set<String> KNOWN =
      Stream.of(
              OptionNames.PROPERTIES,
              OptionNames.FLINK_OPTIONS,
              UpkeepSettings.KEYS,
              CommitSettings.KEYS,
              Set.of(
                  Shape.LOCATION,
                  "comment",
                  "flink.max-continuous-empty-commits",
                  "flink.manifests.location"))
          .flatMap(Set::stream)
          .collect(Collectors.toCollection(TreeSet::new));

  private IcebergOptions() {}

  static List<Finding> misspeltIn(CheckResult.Planned planned) {
    List<Finding> findings = new ArrayList<>();
    for (IcebergTable table : planned.job().iceberg().all()) {
      table
          .shape()
          .ifPresent(
              shape ->
                  shape
                      .options()
                      .keySet()
                      .forEach(key -> check(key, placeOf(planned, key, table.place()), findings)));
    }
    for (ResolvedTable use : ResolvedTable.allOf(planned)) {
      Map<String, String> own = use.operator().table().options();
      use.options()
          .forEach(
              (key, value) -> {
                boolean hinted = !value.equals(own.get(key));
                if (use.connector().equals("iceberg") && (hinted || own.containsKey("connector"))) {
                  check(key, placeOf(planned, key, use.place()), findings);
                  if (hinted && OptionNames.PROPERTIES.contains(key)) {
                    findings.add(inHint(key, use.placeOf(key)));
                  }
                }
              });
    }
    return findings;
  }

  private static void check(String key, Position place, List<Finding> findings) {
    whyIgnored(key)
        .ifPresent(reason -> findings.add(Finding.warning("unknown_property", place, reason)));
  }

  private static Finding inHint(String key, Position place) {
    return Finding.warning(
        "unknown_property",
        place,
        "'"
            + key
            + "' is a table's property, and does nothing in a hint. Put it in CREATE TABLE"
            + (key.equals(TableProperties.UPSERT_ENABLED)
                ? ", or write 'upsert-enabled' here."
                : "."));
  }

  /** Empty also for a name that is like none of Iceberg's, since a table may have any property. */
  static Optional<String> whyIgnored(String key) {
    if (key.equals("compaction-enabled") || key.startsWith("flink-maintenance.")) {
      return Optional.of(
          "'"
              + key
              + "' is for Iceberg's newer sink, which Weir does not use. Set '"
              + UpkeepSettings.COMPACTION
              + "' = 'true'.");
    }
    if (KNOWN.contains(key)
        || OptionNames.PROPERTIES.stream()
            .anyMatch(name -> name.endsWith(".") && key.startsWith(name))) {
      return Optional.empty();
    }
    String suggestion =
        KNOWN.stream()
            .filter(name -> haveTheSameWords(key, name))
            .min(
                Comparator.comparing((String name) -> !OptionNames.PROPERTIES.contains(name))
                    .thenComparing(String::length))
            .map(name -> " Did you mean " + name + "?")
            .orElse(key.length() > 6 ? Spelling.suggestion(key, KNOWN) : "");
    return suggestion.isEmpty() && !OptionNames.isInIcebergsFamilies(key)
        ? Optional.empty()
        : Optional.of("Iceberg knows no option '" + key + "', and ignores it." + suggestion);
  }

  /** In any order and with any separators, or with one word of several left out. */
  private static boolean haveTheSameWords(String key, String name) {
    Set<String> given = wordsOf(key);
    Set<String> known = wordsOf(name);
    return known.equals(given)
        || (given.size() > 1 && known.size() == given.size() + 1 && known.containsAll(given));
  }

  private static Set<String> wordsOf(String key) {
    return Stream.of(key.toLowerCase(Locale.ROOT).split("[._ -]+")).collect(Collectors.toSet());
  }

  private static Position placeOf(CheckResult.Planned planned, String key, Position otherwise) {
    return planned.script().statements().stream()
        .flatMap(statement -> statement.options().keySet().stream())
        .filter(token -> token.value().equals(key))
        .map(Token::position)
        .findFirst()
        .orElse(otherwise);
  }
}
