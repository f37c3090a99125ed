package dev.weir.template;

import static java.util.stream.Collectors.toList;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Rows for a template's sources, and what its sinks and DynamoDB should then hold. */
public final class TestCase {
  private final String name;
  private final Map<String, @Nullable Object> parameters = new LinkedHashMap<>();
  private final Map<String, String> properties = new TreeMap<>();
  private final Map<String, List<String>> keys = new TreeMap<>();
  private final List<Map<String, List<Map<String, @Nullable Object>>>> steps = new ArrayList<>();
  private final Map<String, YamlValue> expected;

  private TestCase(Map<String, YamlValue> shared, YamlValue yaml) {
    Map<String, YamlValue> own =
        yaml.fields("name", "parameters", "properties", "keys", "inputs", "expect");
    name = yaml.required("name").text();
    for (Map<String, YamlValue> level : List.of(shared, own)) {
      section(level, "parameters").forEach((key, value) -> parameters.put(key, value.plain()));
      section(level, "properties").forEach((key, value) -> properties.put(key, value.text()));
      section(level, "keys")
          .forEach(
              (table, names) ->
                  keys.put(table, names.list().stream().map(YamlValue::text).collect(toList())));
    }
    YamlValue inputs = yaml.required("inputs");
    (inputs.isList() ? inputs.list() : List.of(inputs))
        .forEach(step -> steps.add(rowsByTable(step.entries())));
    expected = yaml.required("expect").fields("sinks", "changelogs", "dynamodb");
    if (expected.values().stream().allMatch(part -> part.entries().isEmpty())) {
      throw yaml.required("expect").fault("this case expects nothing, so it could never fail.");
    }
    expected.values().forEach(part -> rowsByTable(part.entries()));
  }

  static List<TestCase> parse(String text) {
    YamlValue file = YamlValue.parse(text);
    Map<String, YamlValue> shared = file.fields("parameters", "properties", "keys", "cases");
    List<YamlValue> cases = file.required("cases").list();
    if (cases.isEmpty()) {
      throw file.required("cases").fault("there are no cases.");
    }
    return cases.stream().map(each -> new TestCase(shared, each)).collect(toList());
  }

  public String name() {
    return name;
  }

  public Map<String, @Nullable Object> parameters() {
    return parameters;
  }

  /** They go before the template's own. */
  public Map<String, String> properties() {
    return properties;
  }

  /** The key attributes of the tables of {@code ddb_put}. */
  public Map<String, List<String>> keys() {
    return keys;
  }

  /** Rows by table, to be fed in this order. */
  public List<Map<String, List<Map<String, @Nullable Object>>>> steps() {
    return steps;
  }

  /** Rows by table, for {@code sinks}, {@code changelogs} or {@code dynamodb}. */
  public Map<String, List<Map<String, @Nullable Object>>> expected(String part) {
    return rowsByTable(section(expected, part));
  }

  private static Map<String, List<Map<String, @Nullable Object>>> rowsByTable(
      Map<String, YamlValue> tables) {
    Map<String, List<Map<String, @Nullable Object>>> rows = new LinkedHashMap<>();
    tables.forEach(
        (table, list) ->
            rows.put(table, list.list().stream().map(YamlValue::plainEntries).collect(toList())));
    return rows;
  }

  static Map<String, YamlValue> section(Map<String, YamlValue> fields, String key) {
    return Optional.ofNullable(fields.get(key)).map(YamlValue::entries).orElse(Map.of());
  }
}
