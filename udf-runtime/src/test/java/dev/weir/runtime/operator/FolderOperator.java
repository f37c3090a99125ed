package dev.weir.runtime.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** The least that an operator can be: one properties file for each item. */
public final class FolderOperator implements Operator {
  private static final long serialVersionUID = 1L;

  private final Map<Path, String> unflushed = new HashMap<>();
  private Path folder;

  @Override
  public void open(OperatorConfig config) {
    folder = Path.of(config.get("folder.root").orElseThrow(), config.tableName());
    if (!Files.isDirectory(folder)) {
      throw new StoreException("Cannot write to " + folder + ": there is no such folder.");
    }
  }

  @Override
  public boolean execute(Map<String, Object> keys, Map<String, Object> values) {
    unflushed.put(
        folder.resolve(URLEncoder.encode(keys.values().toString(), UTF_8)),
        new TreeMap<>(values).toString());
    return true;
  }

  @Override
  public void flush() {
    try {
      for (Map.Entry<Path, String> item : unflushed.entrySet()) {
        Files.writeString(item.getKey(), item.getValue());
      }
      unflushed.clear();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String getType() {
    return "folder";
  }
}
