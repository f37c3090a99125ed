package dev.weir.warehouse.route;

import static java.util.stream.Collectors.toList;

import dev.weir.sql.Spelling;
import dev.weir.sql.SqlException;
import dev.weir.warehouse.rule.Rule;
import dev.weir.warehouse.rule.RuleRow;
import dev.weir.warehouse.rule.StoreKind;
import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The options of route_dimensions. */
final class Settings implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final List<String> KNOWN = List.of("database", "stores", "ignored-sink-types");

  private final String database;
  private final List<StoreKind> stores;
  private final List<String> ignoredSinkTypes;

  Settings(Map<String, String> options) {
    for (String key : options.keySet()) {
      if (!KNOWN.contains(key)) {
        throw new SqlException(
            "route_dimensions has no option '" + key + "'." + Spelling.suggestion(key, KNOWN));
      }
    }
    database = options.getOrDefault("database", "");
    if (database.isEmpty()) {
      throw new SqlException("route_dimensions needs the option 'database'.");
    }
    stores = StoreKind.listed(options.getOrDefault("stores", ""));
    ignoredSinkTypes =
        Stream.of(options.getOrDefault("ignored-sink-types", "").split(","))
            .map(type -> type.strip().toLowerCase(Locale.ROOT))
            .filter(type -> !type.isEmpty())
            .collect(toList());
  }

  String database() {
    return database;
  }

  /** Those of the rows that are meant for this job. */
  List<Rule> rulesOf(Collection<String> rows) {
    return rows.stream()
        .map(row -> new Rule(RuleRow.parse(row), stores))
        .filter(rule -> !ignoredSinkTypes.contains(rule.sinkType()))
        .collect(toList());
  }
}
