package dev.weir.runtime.operator;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The attributes that one call in the SQL writes. */
public final class ItemShape {
  private final Map<String, Class<?>> attributes;
  private final List<String> fixedKeys;
  private final boolean ofColumns;

  public ItemShape(Map<String, Class<?>> attributes, List<String> fixedKeys) {
    this(attributes, fixedKeys, false);
  }

  /** The columns of a sink. Its items may have more attributes, their keys among them. */
  public static ItemShape ofColumns(Map<String, Class<?>> columns) {
    return new ItemShape(columns, List.of(), true);
  }

  private ItemShape(Map<String, Class<?>> attributes, List<String> fixedKeys, boolean ofColumns) {
    this.ofColumns = ofColumns;
    this.attributes = Collections.unmodifiableMap(new LinkedHashMap<>(attributes));
    this.fixedKeys = List.copyOf(fixedKeys);
  }

  /** Each attribute's name and the class of its values, in the order of the call. */
  public Map<String, Class<?>> attributes() {
    return attributes;
  }

  public boolean isOfColumns() {
    return ofColumns;
  }

  /** The keys that the function prescribes. Empty when the table decides. */
  public List<String> fixedKeys() {
    return fixedKeys;
  }
}
