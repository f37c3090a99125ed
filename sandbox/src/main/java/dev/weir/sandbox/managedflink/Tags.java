package dev.weir.sandbox.managedflink;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** An application's tags. */
final class Tags {
  private final Map<String, String> tags = new TreeMap<>();

  synchronized void add(JsonNode list) {
    Map<String, String> added = new HashMap<>();
    for (JsonNode tag : list) {
      String key = Rules.text(tag, "Key", "(?s).{1,128}");
      String value = tag.path("Value").asText();
      Rules.require(value.length() <= 256, "A tag's value must be at most 256 characters");
      Rules.require(added.put(key, value) == null, "Duplicate tag key " + key);
    }
    if (Stream.concat(tags.keySet().stream(), added.keySet().stream()).distinct().count() > 50) {
      throw new AwsError("TooManyTagsException", "An application can have at most 50 tags.");
    }
    tags.putAll(added);
  }

  synchronized void remove(JsonNode keys) {
    keys.forEach(key -> tags.remove(key.asText()));
  }

  synchronized ObjectNode describe() {
    ObjectNode answer = JsonApi.object();
    ArrayNode list = answer.putArray("Tags");
    tags.forEach((key, value) -> list.addObject().put("Key", key).put("Value", value));
    return answer;
  }
}
