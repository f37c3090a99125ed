package dev.weir.template;

import java.util.Collections;
import java.util.Map;

/** A script and the runtime properties that go with it. */
public final class Rendered {
  private final String sql;
  private final Map<String, String> properties;

  Rendered(String sql, Map<String, String> properties) {
    this.sql = sql;
    this.properties = Collections.unmodifiableMap(properties);
  }

  public String sql() {
    return sql;
  }

  public Map<String, String> properties() {
    return properties;
  }
}
