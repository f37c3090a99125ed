package dev.weir.runtime.model;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A table as the script declares it. */
public final class Table {
  /** Its columns, by name. */
  public static final class Schema {
    public final List<String> columns;
    public final List<String> physicalColumns;

    /** For each metadata column, what it reads. */
    public final Map<String, String> metadataKeys;

    public final List<String> primaryKey;

    public Schema(
        List<String> columns,
        List<String> physicalColumns,
        Map<String, String> metadataKeys,
        List<String> primaryKey) {
      this.columns = columns;
      this.physicalColumns = physicalColumns;
      this.metadataKeys = metadataKeys;
      this.primaryKey = primaryKey;
    }
  }

  /** What the script calls it. */
  public final String name;

  public final String database;
  public final String objectName;
  public final Map<String, String> options;

  /** Empty for a temporary table, and for one in Flink's own catalog. */
  public final Map<String, String> catalogOptions;

  /** What an OPTIONS hint adds for this use of it. Null if that is not known. */
  public final @Nullable Map<String, String> hintedOptions;

  public final Schema schema;

  public Table(
      String name,
      String database,
      String objectName,
      Map<String, String> options,
      Map<String, String> catalogOptions,
      @Nullable Map<String, String> hintedOptions,
      Schema schema) {
    this.name = name;
    this.database = database;
    this.objectName = objectName;
    this.options = options;
    this.catalogOptions = catalogOptions;
    this.hintedOptions = hintedOptions;
    this.schema = schema;
  }
}
