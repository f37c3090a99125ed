package dev.weir.runtime.state;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.table.catalog.CatalogDescriptor;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ContextResolvedTable;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.catalog.ResolvedSchema;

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

  private final String name;
  private final Map<String, String> options;
  private final List<String> primaryKey;
  private final List<String> columnNames;
  private final String connector;
  private final String data;
  private final String location;

  Endpoint(ContextResolvedTable table, CatalogManager catalogs) {
    ObjectIdentifier id = table.getIdentifier();
    boolean local =
        table.isAnonymous() || id.getCatalogName().equals(catalogs.getBuiltInCatalogName());
    name = table.isAnonymous() ? id.getObjectName() : nameOf(id, catalogs);
    options = table.getResolvedTable().getOptions();
    primaryKey =
        table.getResolvedSchema().getPrimaryKey().map(key -> key.getColumns()).orElse(List.of());
    columnNames = table.getResolvedSchema().getColumnNames();
    Map<String, String> catalog =
        local || table.isTemporary()
            ? Map.of()
            : catalogs
                .getCatalogDescriptor(id.getCatalogName())
                .map(CatalogDescriptor::getConfiguration)
                .map(Configuration::toMap)
                .orElse(Map.of());
    connector = options.getOrDefault("connector", catalog.getOrDefault("type", "unknown"));
    data =
        connector.equals("iceberg")
            ? options.getOrDefault("catalog-database", id.getDatabaseName())
                + "."
                + options.getOrDefault("catalog-table", id.getObjectName())
            : dataOf(table);
    location =
        values(LOCATING, options)
            + values(LOCATING, catalog)
            + (isDynamoDb() ? options.getOrDefault("endpoint", "") : "");
  }

  /** What messages and plans call a table: its catalog is named unless it is the built-in one. */
  public static String nameOf(ObjectIdentifier id, CatalogManager catalogs) {
    return id.getCatalogName().equals(catalogs.getBuiltInCatalogName())
        ? id.getObjectName()
        : id.asSummaryString();
  }

  private String dataOf(ContextResolvedTable table) {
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
    return named.isEmpty() ? table.getIdentifier().getObjectName() : named;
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
  Term identity() {
    return Term.plain((connector.replace("upsert-kafka", "kafka") + " " + data).strip());
  }

  /** What a column of a scan holds: a field by its name, or by its place where that counts. */
  Term column(ResolvedSchema schema, String column) {
    Column declared = schema.getColumn(column).orElse(null);
    if (!(declared instanceof Column.PhysicalColumn)) {
      String key =
          declared instanceof Column.MetadataColumn
              ? ((Column.MetadataColumn) declared).getMetadataKey().orElse(column)
              : column.replace("$metadata$", "");
      return Term.of(column, identity(), "metadata", key);
    }
    String format = options.getOrDefault("format", options.getOrDefault("value.format", ""));
    boolean byPlace =
        (format.equals("csv") || format.equals("raw")) && !options.containsKey("key.format");
    List<Column> physical =
        schema.getColumns().stream().filter(Column::isPhysical).collect(toList());
    return Term.of(column, identity(), byPlace ? "#" + physical.indexOf(declared) : column);
  }

  /** What the script calls it. */
  public String name() {
    return name;
  }

  public String connector() {
    return connector;
  }

  public Map<String, String> options() {
    return options;
  }

  public List<String> primaryKey() {
    return primaryKey;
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
    return isDynamoDb() && primaryKey.isEmpty() && !mode().equals("scan");
  }

  List<String> columnNames() {
    return columnNames;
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
