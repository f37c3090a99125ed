package dev.weir.runtime.state;

import static java.util.stream.Collectors.joining;

import dev.weir.runtime.model.Table;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The table behind a source or a sink. */
public final class Endpoint {
  /** The name of Weir's DynamoDB connector. It is part of the ids. */
  public static final String DYNAMODB = "weir-dynamodb";

  /** The options that say which data a table is, whatever the script calls the table. */
  private static final List<String> NAMING =
      List.of("topic", "topic-pattern", "path", "database-name", "table-name", "tables");

  /** The options that say where that data is. Another value may still be the same place. */
  private static final List<String> LOCATING =
      List.of(
          "properties.bootstrap.servers",
          "hostname",
          "url",
          "uri",
          "warehouse",
          "glue.id",
          "client.region",
          "region");

  private static final String USUAL_MODE = "scan-then-stream";

  /** The options that say which part of a message a column is read from. */
  private static final List<String> PLACING =
      List.of("key.fields", "key.fields-prefix", "value.fields-include");

  private final Table table;
  private final Map<String, String> options;
  private final String connector;
  private final String data;
  private final String location;

  Endpoint(Table table) {
    this.table = table;
    options = table.options;
    connector =
        options.getOrDefault("connector", table.catalogOptions.getOrDefault("type", "unknown"));
    data =
        connector.equals("iceberg")
            ? options.getOrDefault("catalog-database", table.database)
                + "."
                + options.getOrDefault("catalog-table", table.objectName)
            : dataOf();
    location =
        values(LOCATING, options)
            + values(LOCATING, table.catalogOptions)
            + (isDynamoDb() ? options.getOrDefault("endpoint", "") : "");
  }

  private String dataOf() {
    if (connector.equals("datagen")) {
      Map<String, String> sequences = new TreeMap<>(options);
      sequences.keySet().removeIf(key -> !key.matches("fields\\..*\\.(start|end)"));
      return sequences.isEmpty() ? "" : sequences.toString();
    }
    String named = values(NAMING, options);
    if (isDynamoDb()) {
      // A position in one mode, or under one filter, is none in another.
      return Stream.concat(
              Stream.of(named, mode().equals(USUAL_MODE) ? null : mode()),
              Stream.of("scan.filter", "scan.filter-names", "scan.filter-values").map(options::get))
          .filter(Objects::nonNull)
          .collect(joining(" "));
    }
    return named.isEmpty() ? table.objectName : named;
  }

  /** The order of a list of topics or brokers means nothing. */
  private static String values(List<String> keys, Map<String, String> options) {
    return keys.stream()
        .map(options::get)
        .filter(Objects::nonNull)
        .map(
            list -> Stream.of(list.split("[;,]")).map(String::strip).sorted().collect(joining(";")))
        .collect(joining(" "));
  }

  /** Equal for two sets of options if they name the same data in the same place. */
  public static String addressIn(Map<String, String> options) {
    return values(NAMING, options) + " at " + values(LOCATING, options);
  }

  /** Which data this is. Both Kafka connectors keep the same state. */
  public Term identity() {
    return Term.plain((connector.replace("upsert-kafka", "kafka") + " " + data).strip());
  }

  /** What a column of a scan holds: a field by its name, or by its place where that counts. */
  Term column(String name, String type) {
    Term column = columnNamed(name);
    boolean mayBeInKey =
        options.containsKey("key.fields") && values(List.of("key.fields"), options).contains(name);
    return column.definedAs(column, type, mayBeInKey ? values(PLACING, options) : "");
  }

  private Term columnNamed(String name) {
    int place = table.schema.physicalColumns.indexOf(name);
    if (place < 0) {
      return Term.of(
          name,
          identity(),
          "metadata",
          table.schema.metadataKeys.getOrDefault(name, name.replace("$metadata$", "")));
    }
    String format = options.getOrDefault("format", options.getOrDefault("value.format", ""));
    boolean byPlace =
        (format.equals("csv") || format.equals("raw")) && !options.containsKey("key.format");
    return Term.of(name, identity(), byPlace ? "#" + place : name);
  }

  /** What an OPTIONS hint adds for this use of the table. Empty if that is not known. */
  public Optional<Map<String, String>> hintedOptions() {
    return Optional.ofNullable(table.hintedOptions);
  }

  /** Those of a Kafka table that lists them. */
  public Set<String> topics() {
    return connector.endsWith("kafka") && options.containsKey("topic")
        ? Set.copyOf(List.of(values(List.of("topic"), options).split(";")))
        : Set.of();
  }

  /** For a sink of dimensions: from each store that it writes to, to where that store is. */
  public Map<String, String> stores() {
    Map<String, String> places = new TreeMap<>();
    if (connector.equals("weir-dimensions")) {
      for (String store : values(List.of("stores"), options).split(";")) {
        places.put(
            store,
            values(List.of(store + ".url", store + ".schema", store + ".table-prefix"), options));
      }
    }
    return places;
  }

  /** What the script calls it. */
  public String name() {
    return table.name;
  }

  public String connector() {
    return connector;
  }

  public Map<String, String> options() {
    return options;
  }

  public List<String> primaryKey() {
    return table.schema.primaryKey;
  }

  public boolean isDynamoDb() {
    return connector.equals(DYNAMODB);
  }

  /** What a DynamoDB source reads. */
  public String mode() {
    return options.getOrDefault("mode", USUAL_MODE).toLowerCase(Locale.ROOT);
  }

  /** Whether it is a DynamoDB source whose updates come as inserts, with nothing taken back. */
  public boolean givesPutsAndDeletes() {
    return isDynamoDb() && primaryKey().isEmpty() && !mode().equals("scan");
  }

  List<String> columnNames() {
    return table.schema.columns;
  }

  String location() {
    return location;
  }

  /** Whether the other's brokers, catalog or server are certainly the same as this one's. */
  public boolean isWith(Endpoint other) {
    // One broker in common makes it one cluster.
    return location.equals(other.location)
        || (connector.endsWith("kafka")
            && !Collections.disjoint(
                List.of(location.split(";")), List.of(other.location.split(";"))));
  }
}
