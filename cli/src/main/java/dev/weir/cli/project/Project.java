package dev.weir.cli.project;

import dev.weir.cli.text.Failure;
import dev.weir.template.TemplateFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds pipeline files. {@code weir init} lays a folder out as pipelines/ and templates/. */
public final class Project {
  public static final Path PIPELINES = Path.of("pipelines");
  public static final Path TEMPLATES = Path.of("templates");
  public static final String NAME_RULE =
      "must be 1 to 128 letters, digits, _, . and -, and not start with . or -.";

  private Project() {}

  public static boolean isName(String name) {
    return name.matches("[a-zA-Z0-9_][a-zA-Z0-9_.-]{0,127}");
  }

  public static boolean isHere() {
    return Files.isDirectory(PIPELINES) && Files.isDirectory(TEMPLATES);
  }

  /**
   * Reads files, and folders with all below them. A {@link Failure} names each file that is wrong.
   */
  public static List<PipelineFile> read(List<Path> places) throws IOException {
    Map<Path, Path> paths = new LinkedHashMap<>();
    for (Path place : places) {
      List<Path> found = Files.isDirectory(place) ? below(place) : List.of(place);
      if (found.isEmpty()) {
        throw Failure.wrongInput(
            place + " holds no pipeline file, *.yaml or *.yml. weir init writes one.");
      }
      found.forEach(path -> paths.putIfAbsent(path.toAbsolutePath().normalize(), path.normalize()));
    }
    List<String> faults = new ArrayList<>();
    List<PipelineFile> files = new ArrayList<>();
    for (Path path : paths.values()) {
      try {
        PipelineFile file = PipelineFile.read(path);
        files.forEach(other -> clash(other, file).ifPresent(faults::add));
        files.add(file);
      } catch (Failure e) {
        faults.add(String.valueOf(e.getMessage()));
      }
    }
    if (!faults.isEmpty()) {
      throw Failure.wrongInput(String.join("\n", faults));
    }
    return files;
  }

  /** Leaves out templates' own files, and what is hidden, such as a CI system's. */
  private static List<Path> below(Path folder) throws IOException {
    List<Path> children;
    try (Stream<Path> all = Files.list(folder)) {
      children =
          all.filter(child -> !child.getFileName().toString().startsWith(".")).sorted().toList();
    }
    List<Path> found = new ArrayList<>();
    for (Path child : children) {
      String name = child.getFileName().toString();
      boolean ofTemplate =
          Files.exists(folder.resolve(TemplateFolder.SQL))
              && name.matches("(template|cases)\\.yaml");
      if (Files.isDirectory(child, LinkOption.NOFOLLOW_LINKS)) {
        found.addAll(below(child));
      } else if (name.matches("(?i).*\\.ya?ml") && !ofTemplate) {
        found.add(child);
      }
    }
    return found;
  }

  private static Optional<String> clash(PipelineFile earlier, PipelineFile file) {
    if (earlier.name().equals(file.name())) {
      return Optional.of(
          file.fault("name", "the pipeline " + file.name() + " is in " + earlier.path() + " too."));
    }
    if (earlier.templateName().equals(file.templateName())
        && !source(earlier).equals(source(file))) {
      return Optional.of(
          file.fault(
              "template",
              earlier.path()
                  + " takes a template named "
                  + file.templateName()
                  + " from elsewhere. Give both the same folder, or rename one."));
    }
    return Optional.empty();
  }

  private static Optional<Path> source(PipelineFile file) {
    return file.templateFolder().map(folder -> folder.toAbsolutePath().normalize());
  }
}
