package dev.weir.runtime.file;

import dev.weir.runtime.s3.S3Object;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.jspecify.annotations.Nullable;

/** A file in S3 or on this machine. */
final class StoredFile implements AutoCloseable {
  private final String path;
  private final @Nullable S3Object object;

  StoredFile(FileOptions options) {
    path = options.path();
    object = path.startsWith(S3Object.SCHEME) ? new S3Object(path, options.region()) : null;
  }

  /** Changes when the content does. */
  String version() throws IOException {
    if (object != null) {
      return object.entityTag();
    }
    BasicFileAttributes file = Files.readAttributes(Path.of(path), BasicFileAttributes.class);
    return file.size() + " " + file.lastModifiedTime();
  }

  InputStream open(String version) throws IOException {
    return object != null ? object.open(version) : Files.newInputStream(Path.of(path));
  }

  @Override
  public void close() {
    if (object != null) {
      object.close();
    }
  }
}
