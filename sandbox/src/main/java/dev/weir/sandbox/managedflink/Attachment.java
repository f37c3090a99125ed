package dev.weir.sandbox.managedflink;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.AwsError;
import java.util.Map;

/** The two settings that an update can edit, but only calls of their own can add or remove. */
enum Attachment {
  VPC("VpcConfiguration", Version.CONFIGURATION + "/VpcConfigurations"),
  LOGGING("CloudWatchLoggingOption", "/CloudWatchLoggingOptions");

  private static final Map<String, String> EDITS =
      Map.of(
          "SubnetIdUpdates", "SubnetIds",
          "SecurityGroupIdUpdates", "SecurityGroupIds",
          "LogStreamARNUpdate", "LogStreamARN");

  private final String noun;
  private final String pointer;

  Attachment(String noun, String pointer) {
    this.noun = noun;
    this.pointer = pointer;
  }

  String noun() {
    return noun;
  }

  String idField() {
    return noun + "Id";
  }

  ArrayNode in(ObjectNode settings) {
    return settings.withArray(pointer);
  }

  void add(ObjectNode settings, ObjectNode request, long version) {
    in(settings).add(request.withObjectProperty(noun).put(idField(), version + ".1"));
  }

  void remove(ObjectNode settings, JsonNode request) {
    in(settings).remove(indexOf(settings, request));
  }

  void update(ObjectNode settings, JsonNode updates) {
    for (JsonNode update : updates) {
      ObjectNode entry = (ObjectNode) in(settings).get(indexOf(settings, update));
      EDITS.forEach(
          (from, to) -> {
            if (update.has(from)) {
              entry.set(to, update.get(from));
            }
          });
    }
  }

  void check(ObjectNode settings) {
    Rules.require(in(settings).size() <= 1, "An application can have only one " + noun);
    for (JsonNode entry : in(settings)) {
      if (this == VPC) {
        Rules.size(entry, "SubnetIds", 1, 16);
        Rules.size(entry, "SecurityGroupIds", 1, 5);
      } else {
        Rules.text(entry, "LogStreamARN", "arn:[^:]+:logs:.+:log-group:.+:log-stream:.+");
      }
    }
  }

  private int indexOf(ObjectNode settings, JsonNode reference) {
    String id = reference.path(idField()).asText();
    int index = in(settings).findValuesAsText(idField()).indexOf(id);
    if (index < 0) {
      throw new AwsError("ResourceNotFoundException", noun + " " + id + " is not found.");
    }
    return index;
  }
}
