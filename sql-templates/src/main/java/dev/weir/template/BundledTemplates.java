package dev.weir.template;

import static java.util.Objects.requireNonNull;

import dev.weir.sql.ScriptText;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;

/** The templates that ship with Weir, each a folder with template.sql and template.yaml. */
public final class BundledTemplates {
  private static final List<String> NAMES = List.of("click-events");

  private BundledTemplates() {}

  public static Map<String, Template> load() {
    Map<String, Template> templates = new TreeMap<>();
    NAMES.forEach(name -> templates.put(name, load(name)));
    return Collections.unmodifiableMap(templates);
  }

  private static Template load(String name) {
    Map<?, ?> manifest =
        new Yaml(new SafeConstructor(new LoaderOptions())).load(read(name + "/template.yaml"));
    List<Parameter> parameters = new ArrayList<>();
    section(manifest, "parameters")
        .forEach((key, fields) -> parameters.add(parameter(key.toString(), (Map<?, ?>) fields)));
    Map<String, String> properties = new HashMap<>();
    section(manifest, "properties")
        .forEach((key, value) -> properties.put(key.toString(), value.toString()));
    return new Template(
        text(manifest, "description"), read(name + "/template.sql"), parameters, properties);
  }

  private static Parameter parameter(String name, Map<?, ?> fields) {
    return new Parameter(
        name,
        ParameterType.named(text(fields, "type")).orElseThrow(),
        text(fields, "description"),
        fields.get("default"),
        (String) fields.get("pattern"));
  }

  private static Map<?, ?> section(Map<?, ?> manifest, String key) {
    Object section = manifest.get(key);
    return section == null ? Map.of() : (Map<?, ?>) section;
  }

  private static String text(Map<?, ?> fields, String key) {
    return requireNonNull(fields.get(key), key).toString();
  }

  private static String read(String path) {
    try (InputStream in = BundledTemplates.class.getResourceAsStream("/templates/" + path)) {
      return ScriptText.decode(requireNonNull(in, path).readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read the bundled " + path, e);
    }
  }
}
