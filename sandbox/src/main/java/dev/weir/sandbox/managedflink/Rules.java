package dev.weir.sandbox.managedflink;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.time.Instant;
import java.util.List;

/** Checks of single request fields, with the limits of the service's model. */
final class Rules {
  static final String NAME = "[a-zA-Z0-9_.-]";

  private Rules() {}

  static AwsError invalid(String message) {
    return new AwsError("InvalidArgumentException", message);
  }

  static void require(boolean condition, String message) {
    if (!condition) {
      throw invalid(message);
    }
  }

  static String text(JsonNode parent, String field, String pattern) {
    JsonNode value = parent.path(field);
    require(
        value.isTextual() && value.asText().matches(pattern),
        "Value at '" + field + "' failed to satisfy constraint: " + pattern);
    return value.asText();
  }

  static void size(JsonNode parent, String field, int least, int most) {
    int size = parent.path(field).size();
    require(
        size >= least && size <= most,
        "Value at '" + field + "' must have from " + least + " to " + most + " members");
  }

  /** An absent field passes. */
  static void range(JsonNode parent, String field, long least, long most) {
    long value = parent.path(field).asLong(least);
    require(
        value >= least && value <= most,
        "Value at '" + field + "' must be from " + least + " to " + most);
  }

  /** A delete must carry the creation time exactly as the service gave it. */
  static void sameTime(JsonNode request, String field, Instant expected) {
    require(
        Math.round(request.path(field).asDouble() * 1000) == expected.toEpochMilli(),
        "The provided " + field + " does not match.");
  }

  /** One page of a list call's answer. */
  static ObjectNode page(JsonNode request, String field, List<ObjectNode> all) {
    range(request, "Limit", 1, 50);
    int from = Math.min(all.size(), Math.max(0, request.path("NextToken").asInt(0)));
    int to = Math.min(all.size(), from + request.path("Limit").asInt(50));
    ObjectNode answer = JsonApi.object();
    answer.putArray(field).addAll(all.subList(from, to));
    return to < all.size() ? answer.put("NextToken", String.valueOf(to)) : answer;
  }
}
