package dev.weir.sandbox.managedflink;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.AwsError;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;

/** An application's versions, the current one last. Its application guards it. */
final class Versions {
  private final String salt = UUID.randomUUID().toString();
  private final NavigableMap<Long, Version> byId = new TreeMap<>();

  Versions(Version first) {
    add(first);
  }

  void add(Version next) {
    byId.put(next.id(), next);
  }

  Version current() {
    return byId.lastEntry().getValue();
  }

  Optional<Version> previous() {
    return find(current().id() - 1);
  }

  Optional<Version> find(long id) {
    return Optional.ofNullable(byId.get(id));
  }

  String token() {
    return salt + current().id();
  }

  /** Refuses a request that was made for an earlier version. */
  void checkCurrent(JsonNode request) {
    Rules.require(
        request.has("CurrentApplicationVersionId") || request.has("ConditionalToken"),
        "Provide CurrentApplicationVersionId or ConditionalToken.");
    long id = current().id();
    if (request.path("CurrentApplicationVersionId").asLong(id) != id
        || !request.path("ConditionalToken").asText(token()).equals(token())) {
      throw new AwsError(
          "ConcurrentModificationException", "The application is now at version " + id + ".");
    }
  }
}
