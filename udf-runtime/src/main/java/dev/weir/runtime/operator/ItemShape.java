package dev.weir.runtime.operator;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The attributes that one call in the SQL writes. */
public final class ItemShape {
  private final Map<String, Class<?>> attributes;
  private final List<String> fixedKeys;

  public ItemShape(Map<String, Class<?>> attributes, List<String> fixedKeys) {
    this.attributes = Collections.unmodifiableMap(new LinkedHashMap<>(attributes));
    this.fixedKeys = List.copyOf(fixedKeys);
  }

  /** Each attribute's name and the class of its values, in the order of the call. */
  public Map<String, Class<?>> attributes() {
    return attributes;
  }

  /** The keys that the function prescribes. Empty when the table decides. */
  public List<String> fixedKeys() {
    return fixedKeys;
  }
}
