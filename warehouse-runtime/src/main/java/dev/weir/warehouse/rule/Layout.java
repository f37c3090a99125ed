package dev.weir.warehouse.rule;

import static java.util.stream.Collectors.joining;

import dev.weir.runtime.operator.Write;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A dimension table as a rule describes it. No name in it holds a quote, a space or a dot. */
public final class Layout implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int MOST_COLUMNS = 150;
  private static final Pattern TABLE = Pattern.compile("[A-Za-z_][A-Za-z0-9_]{0,63}");
  private static final Pattern COLUMN =
      Pattern.compile(
          "(?:[A-Za-z_]|[\\p{Lo}&&[\\x00-\\uffff]])(?:\\w|[\\p{Lo}&&[\\x00-\\uffff]]){0,63}");

  private final StoreKind store;
  private final String table;
  private final List<String> columns;
  private final List<String> keys = new ArrayList<>();
  private final Map<TableOption, String> options;

  /** Takes the rule's own texts, and throws {@link BadInput} for one that is wrong. */
  public Layout(StoreKind store, String table, String columns, String keys, String extend) {
    this.store = store;
    this.table = table;
    if (!TABLE.matcher(table).matches()) {
      throw notAName("sink_table", table);
    }
    if (store == StoreKind.DYNAMODB && table.length() < 3) {
      throw new BadInput("sink_table must have at least 3 characters in DynamoDB");
    }
    this.columns = names("sink_columns", columns, MOST_COLUMNS);
    for (String key : names("sink_pk", keys.isBlank() ? "id" : keys, store.mostKeys())) {
      this.keys.add(
          this.columns.stream()
              .filter(key::equalsIgnoreCase)
              .findFirst()
              .orElseThrow(
                  () -> new BadInput("the key " + key + " is not among the sink_columns")));
    }
    options = TableOption.parse(extend, store);
  }

  private static List<String> names(String field, String list, int most) {
    List<String> names = new ArrayList<>();
    for (String item : list.split(",", -1)) {
      String name = item.strip();
      if (!COLUMN.matcher(name).matches()) {
        throw notAName(field, name);
      }
      if (names.stream().anyMatch(name::equalsIgnoreCase)) {
        throw new BadInput(field + " has " + name + " twice");
      }
      if (names.size() == most) {
        throw new BadInput(field + " may have at most " + most + " names");
      }
      names.add(name);
    }
    return List.copyOf(names);
  }

  private static BadInput notAName(String field, String name) {
    return new BadInput(
        field
            + " has "
            + BadInput.shown(name)
            + ", but a name is 1 to 64 letters, digits and _, and starts with no digit");
  }

  /** The write of a row that has every key. A column that the row lacks is NULL. */
  public Write upsertOf(Map<String, @Nullable String> row) {
    Map<String, Object> values = new LinkedHashMap<>();
    for (String column : columns) {
      String value = row.get(column);
      if (value != null && !keys.contains(column)) {
        values.put(column, value);
      }
    }
    return new Write(keyOf(row), values);
  }

  public Write deletionOf(Map<String, @Nullable String> row) {
    return Write.deletion(keyOf(row));
  }

  private Map<String, Object> keyOf(Map<String, @Nullable String> row) {
    Map<String, Object> key = new LinkedHashMap<>();
    for (String column : keys) {
      String value = row.get(column);
      if (value == null) {
        throw new BadInput("the key " + column + " is missing or NULL");
      }
      key.put(column, value);
    }
    return key;
  }

  public StoreKind store() {
    return store;
  }

  public String table() {
    return table;
  }

  /** The keys among them. */
  public List<String> columns() {
    return columns;
  }

  public List<String> keys() {
    return Collections.unmodifiableList(keys);
  }

  /**
   * Written anew from what was parsed, as both MySQL and Phoenix take it after a table's columns.
   */
  public String optionsAsSql() {
    String quote = store == StoreKind.PHOENIX ? "'" : "";
    return options.entrySet().stream()
        .map(
            option ->
                option.getKey()
                    + " = "
                    + (option.getValue().matches("[0-9]+")
                        ? option.getValue()
                        : quote + option.getValue() + quote))
        .collect(joining(", "));
  }
}
