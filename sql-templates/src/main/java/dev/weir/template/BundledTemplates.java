package dev.weir.template;

import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The templates that ship with Weir. */
public final class BundledTemplates {
  private BundledTemplates() {}

  public static Map<String, Template> load() {
    Map<String, Template> templates = new TreeMap<>();
    folders().forEach((name, folder) -> templates.put(name, folder.template()));
    return Collections.unmodifiableMap(templates);
  }

  public static Map<String, TemplateFolder> folders() {
    Map<String, TemplateFolder> folders = new TreeMap<>();
    names()
        .forEach(
            name -> folders.put(name, new TemplateFolder(name, file -> read(name + "/" + file))));
    return folders;
  }

  /** The folders under templates/, in this class's JAR or build folder. */
  private static List<String> names() {
    try {
      Path code =
          Path.of(
              BundledTemplates.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      if (Files.isDirectory(code)) {
        return namesIn(code.resolve("templates"));
      }
      try (FileSystem jar = FileSystems.newFileSystem(code, (ClassLoader) null)) {
        return namesIn(jar.getPath("templates"));
      }
    } catch (IOException | URISyntaxException e) {
      throw new IllegalStateException("Cannot list the bundled templates.", e);
    }
  }

  private static List<String> namesIn(Path folder) throws IOException {
    try (Stream<Path> templates = Files.list(folder)) {
      return templates.map(path -> path.getFileName().toString()).collect(Collectors.toList());
    }
  }

  private static Optional<byte[]> read(String path) throws IOException {
    try (InputStream in = BundledTemplates.class.getResourceAsStream("/templates/" + path)) {
      return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
    }
  }
}
