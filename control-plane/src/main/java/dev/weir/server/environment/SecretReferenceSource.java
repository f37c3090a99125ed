package dev.weir.server.environment;

import org.jspecify.annotations.Nullable;
import org.springframework.core.env.PropertySource;

/**
 * Keeps {@code ${secret:ID}} in the configuration as it is written. Spring would take it for a
 * placeholder with a default, and leave the bare id.
 */
public final class SecretReferenceSource extends PropertySource<Object> {
  public SecretReferenceSource() {
    super("secret references");
  }

  @Override
  public @Nullable Object getProperty(String name) {
    return name.startsWith("secret:") ? "\\${" + name + "}" : null;
  }
}
