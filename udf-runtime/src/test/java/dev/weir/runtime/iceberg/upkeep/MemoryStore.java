package dev.weir.runtime.iceberg.upkeep;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.iceberg.inmemory.InMemoryFileIO;
import org.apache.iceberg.inmemory.InMemoryInputFile;
import org.apache.iceberg.io.FileInfo;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.io.SupportsPrefixOperations;

/** Iceberg's files in memory, with what S3 adds: listing, ages, and requests that fail. */
public final class MemoryStore extends InMemoryFileIO implements SupportsPrefixOperations {
  private static final long serialVersionUID = 1L;

  public final List<String> reads = Collections.synchronizedList(new ArrayList<>());
  public volatile Consumer<String> beforeRead = location -> {};
  private final Map<String, FileInfo> files = new ConcurrentHashMap<>();
  private Map<String, String> properties = Map.of();

  @Override
  public void initialize(Map<String, String> catalogProperties) {
    properties = catalogProperties;
  }

  @Override
  public Map<String, String> properties() {
    return properties;
  }

  @Override
  public void addFile(String location, byte[] contents) {
    super.addFile(key(location), contents);
    files.put(
        key(location), new FileInfo(key(location), contents.length, System.currentTimeMillis()));
  }

  @Override
  public InputFile newInputFile(String location) {
    beforeRead.accept(location);
    reads.add(location);
    try (InputStream stream = super.newInputFile(key(location)).newStream()) {
      return new InMemoryInputFile(location, stream.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void deleteFile(String location) {
    if (files.remove(key(location)) != null) {
      super.deleteFile(key(location));
    }
  }

  @Override
  public Iterable<FileInfo> listPrefix(String prefix) {
    return new TreeMap<>(files)
        .values().stream().filter(file -> file.location().startsWith(key(prefix))).toList();
  }

  @Override
  public void deletePrefix(String prefix) {
    listPrefix(prefix).forEach(file -> deleteFile(file.location()));
  }

  public Set<String> locations() {
    return new TreeSet<>(files.keySet());
  }

  public void denyReads(Predicate<String> which) {
    beforeRead =
        location -> {
          if (which.test(location)) {
            throw new IllegalStateException("Access denied: " + location);
          }
        };
  }

  private static String key(String location) {
    return location.replace("s3a://", "s3://");
  }
}
