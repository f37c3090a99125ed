package dev.weir.runtime.call;

import dev.weir.runtime.operator.ItemShape;
import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.table.types.logical.LogicalType;

/** What one call in the SQL writes, as far as is known when the job is planned. */
public final class ItemLayout implements Serializable {
  private static final long serialVersionUID = 1L;

  /** What becomes of empty strings and maps, and of a map's NULL or empty entries. */
  enum Empty {
    LEAVE_OUT,
    KEEP
  }

  /** An attribute, and the argument that holds its value. */
  static final class Attribute implements Serializable {
    private static final long serialVersionUID = 1L;

    final String name;
    final int argument;
    final LogicalType type;

    Attribute(String name, int argument, LogicalType type) {
      this.name = name;
      this.argument = argument;
      this.type = type;
    }
  }

  private final String table;
  private final List<Attribute> attributes;
  private final List<String> fixedKeys;
  private final Empty empty;

  ItemLayout(String table, List<Attribute> attributes, List<String> fixedKeys, Empty empty) {
    this.table = table;
    this.attributes = List.copyOf(attributes);
    this.fixedKeys = List.copyOf(fixedKeys);
    this.empty = empty;
  }

  public String table() {
    return table;
  }

  List<Attribute> attributes() {
    return attributes;
  }

  public ItemShape shape() {
    Map<String, Class<?>> classes = new LinkedHashMap<>();
    attributes.forEach(
        attribute -> classes.put(attribute.name, ValueReader.of(attribute.type).valueClass()));
    return new ItemShape(classes, fixedKeys);
  }

  Empty empty() {
    return empty;
  }
}
