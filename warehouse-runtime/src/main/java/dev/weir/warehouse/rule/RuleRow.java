package dev.weir.warehouse.rule;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A row of the configuration table, unchecked. NULL is empty text. */
public final class RuleRow {
  /** Snapshots hold rows in this order. */
  public static final List<String> COLUMNS =
      List.of(
          "source_table",
          "source_type",
          "sink_table",
          "sink_type",
          "sink_columns",
          "sink_pk",
          "sink_extend");

  private static final ObjectMapper JSON = new ObjectMapper();

  private final ObjectNode columns;

  private RuleRow(ObjectNode columns) {
    this.columns = columns;
  }

  public static RuleRow of(Function<String, @Nullable String> valueOfColumn) {
    ObjectNode columns = JSON.createObjectNode();
    COLUMNS.forEach(
        name -> columns.put(name, requireNonNullElse(valueOfColumn.apply(name), "").strip()));
    return new RuleRow(columns);
  }

  /** Reads what {@link #toString} gave. */
  public static RuleRow parse(String json) {
    try {
      return new RuleRow((ObjectNode) JSON.readTree(json));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  public String sourceTable() {
    return get("source_table");
  }

  String get(String column) {
    return columns.path(column).asText();
  }

  /** Whether the other is this rule after an edit, or needs its table. */
  public boolean livesOnIn(RuleRow other) {
    return get("sink_table").equalsIgnoreCase(other.get("sink_table"))
        || (sourceTable().equals(other.sourceTable())
            && get("source_type").equals(other.get("source_type")));
  }

  /** JSON, which is equal for equal rows. It is a stored format. */
  @Override
  public String toString() {
    return columns.toString();
  }
}
