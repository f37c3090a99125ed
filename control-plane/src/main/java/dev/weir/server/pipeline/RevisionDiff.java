package dev.weir.server.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.sql.Sha256;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Compares what two revisions have a job run with. How their specs spell it does not count. */
public final class RevisionDiff {
  @Schema(description = "A value that differs. The script goes by the start of its hash.")
  public record Edit(String field, @Nullable String from, @Nullable String to) {}

  private RevisionDiff() {}

  public static List<Edit> between(Revision old, Revision now) {
    Map<String, String> from = valuesOf(old);
    Map<String, String> to = valuesOf(now);
    return Stream.concat(from.keySet().stream(), to.keySet().stream())
        .distinct()
        .sorted()
        .filter(field -> !Objects.equals(from.get(field), to.get(field)))
        .map(field -> new Edit(field, from.get(field), to.get(field)))
        .toList();
  }

  private static Map<String, String> valuesOf(Revision revision) {
    ObjectNode all = JsonMapper.shared().valueToTree(revision.resolved());
    all.put("sql", Sha256.of(revision.resolved().sql().getBytes(UTF_8)).substring(0, 12));
    all.withObjectProperty("settings")
        .put("autoRollback", revision.asked().rollsBack())
        .set("snapshots", JsonMapper.shared().valueToTree(revision.asked().snapshots()));
    Map<String, String> values = new HashMap<>();
    all.properties().forEach(part -> flatten(part.getKey(), part.getValue(), values));
    return values;
  }

  private static void flatten(String field, JsonNode value, Map<String, String> values) {
    if (value.isObject()) {
      value
          .properties()
          .forEach(part -> flatten(field + "." + part.getKey(), part.getValue(), values));
    } else if (!value.isNull()) {
      values.put(field, value.isString() ? value.asString() : value.toString());
    }
  }
}
