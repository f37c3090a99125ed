package dev.weir.cli.project;

import dev.weir.cli.text.Failure;
import dev.weir.sql.SqlException;
import dev.weir.template.Parameter;
import dev.weir.template.Template;
import dev.weir.template.TemplateFolder;
import dev.weir.template.YamlDocument;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A pipeline as a YAML file. The control plane checks its values, and this says where they stand.
 */
public final class PipelineFile {
  private static final int MOST_BYTES = 1 << 20;

  private final Path path;
  private final YamlDocument yaml;
  private final String name;
  private final Map<String, @Nullable Object> spec;
  private final @Nullable Path folder;

  private PipelineFile(Path path, YamlDocument yaml) {
    this.path = path;
    this.yaml = yaml;
    yaml.allowOnly("name", "template", "environment", "parameters", "properties", "settings");
    name = yaml.text("name").orElse(path.getFileName().toString().replaceFirst("\\.[^.]*$", ""));
    if (!Project.isName(name)) {
      throw yaml.fault(
          "name",
          "the pipeline's name, which is the file's unless the field name gives one, "
              + Project.NAME_RULE);
    }
    String template =
        yaml.text("template")
            .filter(text -> !text.isBlank())
            .orElseThrow(
                () ->
                    yaml.fault(
                        "template",
                        "template is missing. Give a template's name, or its folder as ./NAME."));
    // A name has no slash, so it is never taken for a folder that happens to be there.
    folder = template.contains("/") ? path.resolveSibling(template).normalize() : null;
    if (folder != null && !Files.isDirectory(folder)) {
      throw yaml.fault("template", "there is no folder " + folder + ".");
    }
    spec = new LinkedHashMap<>(yaml.values());
    spec.remove("name");
    spec.put(
        "template",
        folder == null
            ? template
            : String.valueOf(folder.toAbsolutePath().normalize().getFileName()));
  }

  /** Throws {@link Failure}. */
  public static PipelineFile read(Path path) {
    try {
      if (Files.size(path) > MOST_BYTES) {
        throw new SqlException("it is larger than 1 MB.");
      }
      return new PipelineFile(path, new YamlDocument(Files.readAllBytes(path)));
    } catch (SqlException e) {
      throw Failure.wrongInput(placed(path, e));
    } catch (IOException e) {
      throw Failure.wrongInput(
          path
              + ": "
              + (e instanceof NoSuchFileException
                  ? "there is no such file or folder."
                  : "cannot be read: " + e));
    }
  }

  public Path path() {
    return path;
  }

  public String name() {
    return name;
  }

  /** The body of a save. */
  public Map<String, @Nullable Object> spec() {
    return spec;
  }

  public String templateName() {
    return String.valueOf(spec.get("template"));
  }

  /** Empty if the template is the control plane's. */
  public Optional<Path> templateFolder() {
    return Optional.ofNullable(folder);
  }

  /** The body that saves the template in {@link #templateFolder}. */
  public Optional<Map<String, @Nullable Object>> template() {
    return templateFolder().map(PipelineFile::bodyOf);
  }

  private static Map<String, @Nullable Object> bodyOf(Path folder) {
    try {
      Template template = TemplateFolder.at(folder).template();
      Map<String, @Nullable Object> body = new LinkedHashMap<>();
      Path manifest = folder.resolve("template.yaml");
      if (Files.exists(manifest)) {
        body.putAll(new YamlDocument(Files.readAllBytes(manifest)).values());
      } else {
        body.put(
            "parameters",
            template.parameters().stream()
                .collect(Collectors.toMap(Parameter::name, unused -> Map.of("type", "string"))));
      }
      // Git may check one file out with either line ending, which must not make it another script.
      body.put("sql", template.sql().replace("\r\n", "\n"));
      return body;
    } catch (SqlException | IOException e) {
      throw Failure.wrongInput(String.valueOf(e.getMessage()));
    }
  }

  /** A line for a fault at a path such as {@code settings.parallelism}. */
  public String fault(String field, String message) {
    return placed(path, yaml.fault(field, message));
  }

  private static String placed(Path path, SqlException fault) {
    return path
        + fault.position().map(at -> ":" + at.line() + ":" + at.column()).orElse("")
        + ": "
        + fault.reason();
  }
}
