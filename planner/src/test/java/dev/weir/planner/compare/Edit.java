package dev.weir.planner.compare;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Plan;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.Yaml;

/** One edit of the corpus. The scripts still have the placeholders of tables.sql. */
record Edit(
    String job,
    String name,
    String before,
    String after,
    int parallelism,
    List<String> also,
    Plan.Verdict verdict,
    boolean sample) {
  static List<Edit> all() throws IOException {
    String tables = resource("tables.sql");
    List<Edit> edits = new ArrayList<>();
    Map<String, Map<String, Object>> jobs = new Yaml().load(resource("edits.yaml"));
    jobs.forEach(
        (job, fields) ->
            ((Map<?, ?>) fields.get("edits"))
                .forEach(
                    (name, edit) ->
                        edits.add(
                            of(
                                job,
                                name.toString(),
                                tables + fields.get("sql"),
                                new HashMap<>((Map<?, ?>) edit)))));
    return edits;
  }

  private static Edit of(String job, String name, String before, Map<Object, Object> fields) {
    String after = before;
    for (Map.Entry<?, ?> change :
        ((Map<?, ?>) fields.getOrDefault("replace", Map.of())).entrySet()) {
      assertThat(after).as(name).contains(change.getKey().toString());
      after = after.replace(change.getKey().toString(), change.getValue().toString());
    }
    return new Edit(
        job,
        name,
        before,
        fields.getOrDefault("set", "") + after + fields.getOrDefault("add", ""),
        (Integer) fields.getOrDefault("parallelism", 1),
        ((List<?>) fields.getOrDefault("also", List.of())).stream().map(Object::toString).toList(),
        Plan.Verdict.valueOf(fields.get("verdict").toString()),
        fields.containsKey("sample"));
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = Edit.class.getResourceAsStream("/corpus/" + name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Override
  public String toString() {
    return job + ": " + name;
  }
}
