package dev.weir.planner.edits;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.yaml.snakeyaml.Yaml;

/** One edit of one job, from migrations/cases.yaml. */
record MigrationCase(
    String job, String edit, String outcome, String before, String after, String reference) {
  static final String TABLES = resource("tables.sql");

  private static final String MINI_BATCHES =
      "SET 'table.exec.mini-batch.enabled' = 'true'; SET 'table.exec.mini-batch.size' = '4'; SET 'table.exec.mini-batch.allow-latency' = '1 s';\n";
  private static final Pattern CALL = Pattern.compile("[A-Z]+\\([^()]*\\)");

  static List<MigrationCase> all() {
    List<MigrationCase> cases = new ArrayList<>();
    for (Map<String, Object> group :
        new Yaml().<List<Map<String, Object>>>load(resource("cases.yaml"))) {
      String retyped = TABLES;
      for (Map.Entry<?, ?> type : ((Map<?, ?>) group.getOrDefault("types", Map.of())).entrySet()) {
        retyped = retyped.replace(type.getKey().toString(), type.getValue().toString());
      }
      for (Map.Entry<?, ?> job : ((Map<?, ?>) group.get("jobs")).entrySet()) {
        for (Map.Entry<?, ?> edit : ((Map<?, ?>) group.get("edits")).entrySet()) {
          List<String> scripts =
              ((List<?>) edit.getValue())
                  .stream().map(part -> fill(job.getValue().toString(), part.toString())).toList();
          cases.add(
              new MigrationCase(
                  job.getKey().toString(),
                  edit.getKey().toString(),
                  group.get("outcome").toString(),
                  TABLES + scripts.get(0),
                  retyped + scripts.get(1),
                  retyped + scripts.get(scripts.size() - 1)));
        }
      }
    }
    return cases;
  }

  private static String fill(String job, String part) {
    String columns =
        Stream.of(part.split(", ")).filter(column -> !column.equals("0")).collect(joining(", "));
    return job.replace(
            "$1", job.contains("WINDOW w") ? CALL.matcher(part).replaceAll("$0 OVER w") : part)
        .replace("$2", columns);
  }

  MigrationCase withMiniBatches() {
    return new MigrationCase(
        job + ", with mini-batches",
        edit,
        outcome,
        MINI_BATCHES + before,
        MINI_BATCHES + after,
        MINI_BATCHES + reference);
  }

  private static String resource(String name) {
    try (InputStream in = MigrationCase.class.getResourceAsStream("/migrations/" + name)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String toString() {
    return job + ": " + edit;
  }
}
