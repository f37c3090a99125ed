package dev.weir.warehouse.rule;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.runtime.function.JsonFields;
import dev.weir.runtime.operator.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.flink.api.common.functions.util.ListCollector;
import org.apache.flink.types.Row;
import org.jspecify.annotations.Nullable;

/** A Maxwell record of one row's change. */
public final class Change {
  /** A row of a bootstrap counts as an insert. */
  public enum Type {
    INSERT,
    UPDATE,
    DELETE
  }

  private static final Map<String, Type> TYPES =
      Map.of(
          "insert", Type.INSERT,
          "bootstrap-insert", Type.INSERT,
          "update", Type.UPDATE,
          "delete", Type.DELETE);
  private static final Pattern WITHOUT_ROW =
      Pattern.compile("bootstrap-(start|complete)|(table|database)-(create|alter|drop)");

  private final String database;
  private final String table;
  private final Type type;
  private final Map<String, @Nullable String> data;
  private final Map<String, @Nullable String> before;

  private Change(Map<String, @Nullable String> record, Type type) {
    this.type = type;
    database = required(record, "database");
    table = required(record, "table");
    data = columns("data", required(record, "data"));
    before = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    before.putAll(data);
    String old = record.get("old");
    if (type == Type.UPDATE && old != null) {
      before.putAll(columns("old", old));
    }
  }

  /**
   * Empty for a record that is about no row, such as DDL. Throws {@link BadInput} for any other
   * text.
   */
  public static Optional<Change> parse(byte[] message) {
    Map<String, @Nullable String> record = members("the message", message);
    String name = required(record, "type");
    if (WITHOUT_ROW.matcher(name).matches()) {
      return Optional.empty();
    }
    Type type = TYPES.get(name);
    if (type == null) {
      throw new BadInput("the type " + BadInput.shown(name) + " is not one of Maxwell's");
    }
    return Optional.of(new Change(record, type));
  }

  /** MySQL's column names have no case. */
  private static Map<String, @Nullable String> columns(String field, String json) {
    Map<String, @Nullable String> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    columns.putAll(members(field, json.getBytes(UTF_8)));
    return columns;
  }

  /** As json_fields gives them in SQL, so that no number is rounded. */
  private static Map<String, @Nullable String> members(String what, byte[] json) {
    List<Row> rows = new ArrayList<>(1);
    JsonFields fields = new JsonFields();
    fields.setCollector(new ListCollector<>(rows));
    fields.eval(json);
    Object problem = rows.get(0).getField(1);
    if (problem != null) {
      throw new BadInput(what + " " + problem);
    }
    return rows.get(0).getFieldAs(0);
  }

  private static String required(Map<String, @Nullable String> record, String field) {
    String value = record.get(field);
    if (value == null || value.isEmpty()) {
      throw new BadInput(field + " is missing");
    }
    return value;
  }

  /** What it does to the table. An update of the key also deletes the row under the old one. */
  public List<Write> writesTo(Layout layout) {
    Write write = type == Type.DELETE ? layout.deletionOf(data) : layout.upsertOf(data);
    layout
        .store()
        .whyUnwritable(write)
        .ifPresent(
            cause -> {
              throw new BadInput(cause);
            });
    if (layout.keys().stream().map(before::get).anyMatch(Objects::isNull)) {
      return List.of(write);
    }
    Write leaving = layout.deletionOf(before);
    // No row can be under a key that the store does not take.
    return leaving.keys().equals(write.keys()) || layout.store().whyUnwritable(leaving).isPresent()
        ? List.of(write)
        : List.of(leaving, write);
  }

  public String database() {
    return database;
  }

  public String table() {
    return table;
  }

  public Type type() {
    return type;
  }
}
