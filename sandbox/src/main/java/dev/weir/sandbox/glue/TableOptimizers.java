package dev.weir.sandbox.glue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The optimizers of one table. They are only recorded, and never run. */
final class TableOptimizers {
  private static final List<String> TYPES =
      List.of("compaction", "retention", "orphan_file_deletion");
  private static final String CONFIGURATION = "TableOptimizerConfiguration";

  private final Map<String, JsonNode> configurations = new HashMap<>();

  /** Unlike the catalog's other calls, these have no default for the catalog's id. */
  static void validate(JsonNode request) {
    for (String field : List.of("CatalogId", "DatabaseName", "TableName")) {
      requireLength(request, field, 1, 255);
    }
    if (!TYPES.contains(request.path("Type").asText())) {
      throw new AwsError("InvalidInputException", "Type must be one of " + TYPES + ".");
    }
  }

  ObjectNode create(JsonNode request) {
    JsonNode configuration = request.path(CONFIGURATION);
    if (!configuration.isObject()) {
      throw new AwsError("InvalidInputException", CONFIGURATION + " is required.");
    }
    if (configuration.has("roleArn")) {
      requireLength(configuration, "roleArn", 20, 2048);
    }
    if (configurations.putIfAbsent(request.path("Type").asText(), configuration) != null) {
      throw new AwsError("AlreadyExistsException", "Table optimizer already exists.");
    }
    return JsonApi.object();
  }

  ObjectNode get(JsonNode request) {
    String type = request.path("Type").asText();
    JsonNode configuration = configurations.get(type);
    if (configuration == null) {
      throw new AwsError("EntityNotFoundException", "Table optimizer " + type + " not found.");
    }
    ObjectNode answer = JsonApi.object();
    List.of("CatalogId", "DatabaseName", "TableName")
        .forEach(field -> answer.set(field, request.path(field)));
    answer
        .putObject("TableOptimizer")
        .put("type", type)
        .put("configurationSource", "table")
        .set("configuration", configuration);
    return answer;
  }

  private static void requireLength(JsonNode parent, String field, int min, int max) {
    int length = parent.path(field).isTextual() ? parent.path(field).asText().length() : 0;
    if (length < min || length > max) {
      throw new AwsError(
          "InvalidInputException", field + " must have " + min + " to " + max + " characters.");
    }
  }
}
