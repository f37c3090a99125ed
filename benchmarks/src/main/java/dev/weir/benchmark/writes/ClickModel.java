package dev.weir.benchmark.writes;

import dev.weir.benchmark.model.Model;
import dev.weir.sandbox.wire.JsonApi;
import java.util.function.Consumer;

/** A click table that stores nothing, and notes how late each write is. */
final class ClickModel implements Model {
  private static final String CLICK_ID = "\"click_id\":{\"S\":\"";
  private static final String TABLE =
      """
      {"Table": {
        "AttributeDefinitions": [
          {"AttributeName": "fingerprint", "AttributeType": "S"}, {"AttributeName": "click_time", "AttributeType": "N"}],
        "KeySchema": [
          {"AttributeName": "fingerprint", "KeyType": "HASH"}, {"AttributeName": "click_time", "KeyType": "RANGE"}]}}""";

  private final Delays delays = new Delays();

  @Override
  public void serve(String action, String body, Consumer<String> reply) {
    switch (action) {
      case "" -> reply.accept(JsonApi.JSON.valueToTree(delays.take()).toString());
      case "DescribeTable" -> reply.accept(TABLE);
      default -> {
        reply.accept("{\"UnprocessedItems\":{}}");
        for (int at = body.indexOf(CLICK_ID); at >= 0; at = body.indexOf(CLICK_ID, at)) {
          at += CLICK_ID.length();
          delays.arrived(Long.parseLong(body, at, body.indexOf('"', at), 10));
        }
      }
    }
  }
}
