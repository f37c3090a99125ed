package dev.weir.template;

import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The templates that ship with Weir. */
public final class BundledTemplates {
  private static final List<String> NAMES = List.of("click-events", "dynamodb-merge");

  private BundledTemplates() {}

  public static Map<String, Template> load() {
    Map<String, Template> templates = new TreeMap<>();
    folders().forEach((name, folder) -> templates.put(name, folder.template()));
    return Collections.unmodifiableMap(templates);
  }

  public static Map<String, TemplateFolder> folders() {
    Map<String, TemplateFolder> folders = new TreeMap<>();
    NAMES.forEach(
        name -> folders.put(name, new TemplateFolder(name, file -> read(name + "/" + file))));
    return folders;
  }

  private static Optional<byte[]> read(String path) throws IOException {
    try (InputStream in = BundledTemplates.class.getResourceAsStream("/templates/" + path)) {
      return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
    }
  }
}
