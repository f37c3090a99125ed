package dev.weir.runtime.iceberg.shape;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.flink.FlinkSchemaUtil;

/** What a script wants a table to be, after its CREATE TABLE and each ALTER TABLE so far. */
public final class Shape {
  /** Options for Weir start with this. They belong to the script, and no table stores them. */
  public static final String WEIR = "weir.";

  public static final String LOCATION = "location";

  private Schema schema;
  private final List<String> partitionColumns;
  private final Map<String, String> options = new TreeMap<>();
  private final Set<String> resetOptions = new TreeSet<>();
  private final Map<String, List<String>> formerNames = new LinkedHashMap<>();
  private final List<List<String>> queries = new ArrayList<>();
  private List<String> order = List.of();
  private boolean declared = true;
  private boolean addsKey;
  private boolean owned;
  private boolean ownKey;
  private boolean moves;
  private int revision;

  private Shape(Schema schema, List<String> partitionColumns) {
    this.schema = schema;
    this.partitionColumns = List.copyOf(partitionColumns);
  }

  /**
   * The table's physical columns, key and partitions, with those of its options that are chosen.
   */
  public static Shape of(ResolvedCatalogTable table, Predicate<String> isProperty) {
    Shape shape = new Shape(convert(table.getResolvedSchema()), table.getPartitionKeys());
    table.getOptions().entrySet().stream()
        .filter(option -> isProperty.test(option.getKey()))
        .forEach(option -> shape.options.put(option.getKey(), option.getValue()));
    return shape;
  }

  /** For a table that the script alters, but does not declare. */
  public static Shape of(Table table) {
    Shape shape = new Shape(table.schema(), identityColumns(table));
    shape.declared = false;
    return shape;
  }

  static List<String> identityColumns(Table table) {
    return table.spec().fields().stream()
        .filter(field -> field.transform().isIdentity())
        .map(field -> table.schema().findColumnName(field.sourceId()))
        .collect(Collectors.toList());
  }

  /** With the ids that a new table would give, on which the order of a key's columns depends. */
  private static Schema convert(ResolvedSchema flink) {
    Schema schema =
        FlinkSchemaUtil.convert(
            new ResolvedSchema(
                flink.getColumns().stream().filter(Column::isPhysical).collect(Collectors.toList()),
                List.of(),
                flink.getPrimaryKey().orElse(null)));
    return TableMetadata.newTableMetadata(
            schema, PartitionSpec.unpartitioned(), "nowhere", Map.of())
        .schema();
  }

  public void setColumns(ResolvedSchema columns) {
    revision++;
    List<Column> sorted = new ArrayList<>(columns.getColumns());
    sorted.sort(
        Comparator.comparingInt(
            column ->
                order.contains(column.getName()) ? order.indexOf(column.getName()) : order.size()));
    schema = convert(new ResolvedSchema(sorted, List.of(), columns.getPrimaryKey().orElse(null)));
  }

  /** Until this is called again, the named columns come first and in this order. */
  public void keepOrder(List<String> columns) {
    order = columns;
  }

  /** Notes what an INSERT with no list of columns calls its values. */
  public void fillFrom(List<String> names) {
    revision++;
    queries.add(names);
  }

  public boolean isFilledByPlace() {
    return !queries.isEmpty();
  }

  List<List<String>> queries() {
    return queries;
  }

  /** Notes that the column was renamed, so that the table's is renamed too and keeps its values. */
  public void rename(String from, String to) {
    revision++;
    List<String> names = new ArrayList<>(List.of(from));
    names.addAll(formerNames.getOrDefault(from, List.of()));
    formerNames.remove(from);
    names.remove(to);
    formerNames.put(to, names);
  }

  /** Notes that the script writes or alters the table, and so may change it. */
  public void markOwned() {
    revision += owned ? 0 : 1;
    owned = true;
  }

  boolean isOwned() {
    return owned;
  }

  public void forgetRenames(String column) {
    revision++;
    formerNames.remove(column);
  }

  /** Notes that the key comes from ALTER TABLE, and so is meant for a table that has none. */
  public void markKeyAdded() {
    revision++;
    addsKey = true;
  }

  /**
   * Notes that the writer takes its key from the script, so that the table need not have one. A
   * table with 'connector' = 'iceberg' works that way.
   */
  public Shape withOwnKey() {
    revision++;
    ownKey = true;
    return this;
  }

  boolean hasOwnKey() {
    return ownKey;
  }

  public void set(String option, String value) {
    revision++;
    options.put(option, value);
    resetOptions.remove(option);
    moves |= option.equalsIgnoreCase(LOCATION);
  }

  public void reset(String option) {
    revision++;
    options.remove(option);
    resetOptions.add(option);
  }

  /** Rises with each change, so that a table need not be compared with the same shape twice. */
  public int revision() {
    return revision;
  }

  /** False if it began as the real table, and not as a CREATE TABLE. */
  public boolean isDeclared() {
    return declared;
  }

  public Schema schema() {
    return schema;
  }

  public List<String> partitionColumns() {
    return partitionColumns;
  }

  public Map<String, String> options() {
    return Collections.unmodifiableMap(options);
  }

  public Set<String> resetOptions() {
    return Collections.unmodifiableSet(resetOptions);
  }

  /** For each renamed column its earlier names, the latest first. */
  Map<String, List<String>> formerNames() {
    return formerNames;
  }

  public boolean addsKey() {
    return addsKey;
  }

  /** Whether ALTER TABLE gave the location. That of CREATE TABLE is only for a new table. */
  boolean moves() {
    return moves;
  }

  /** Whether a table stores the option as it stands. */
  public static boolean isProperty(String option) {
    return !option.startsWith(WEIR)
        && !option.equalsIgnoreCase(LOCATION)
        && !TableProperties.RESERVED_PROPERTIES.contains(option);
  }

  /** The metadata of a new table of this shape, with the properties of the one that it replaces. */
  public TableMetadata replacing(Table table) {
    PartitionSpec.Builder spec = PartitionSpec.builderFor(schema);
    partitionColumns.forEach(spec::identity);
    Map<String, String> properties = new HashMap<>(table.properties());
    properties.putAll(options);
    properties
        .keySet()
        .removeIf(key -> !isProperty(key) || key.startsWith("write.metadata.metrics."));
    return TableMetadata.newTableMetadata(schema, spec.build(), table.location(), properties);
  }
}
