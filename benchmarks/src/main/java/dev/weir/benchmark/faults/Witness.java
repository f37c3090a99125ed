package dev.weir.benchmark.faults;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.client.Topics;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.BatchGetItemResponse;
import software.amazon.awssdk.services.dynamodb.model.KeysAndAttributes;

/** A consumer of the output topic that looks each row up in DynamoDB as it arrives. */
final class Witness implements AutoCloseable {
  private static final int BATCH_GET_LIMIT = 100;

  private final Topics.Reader reader;
  private final DynamoDbClient dynamoDb;
  private final Set<String> events = new HashSet<>();
  private long rows;
  private long missing;

  Witness(Sandbox sandbox) {
    reader = sandbox.topics().follow(LocalStack.SINK_TOPIC);
    dynamoDb = sandbox.items().client();
  }

  /** Takes in what has arrived. */
  void look() {
    List<JsonNode> arrived = reader.poll().stream().map(Topics.Message::json).toList();
    rows += arrived.size();
    arrived.forEach(event -> events.add(event.path("event_id").asText()));
    List<Map<String, AttributeValue>> keys =
        arrived.stream().map(Witness::keyOf).distinct().toList();
    for (int from = 0; from < keys.size(); from += BATCH_GET_LIMIT) {
      List<Map<String, AttributeValue>> asked =
          keys.subList(from, Math.min(keys.size(), from + BATCH_GET_LIMIT));
      KeysAndAttributes request =
          KeysAndAttributes.builder().keys(asked).consistentRead(true).build();
      BatchGetItemResponse found =
          dynamoDb.batchGetItem(get -> get.requestItems(Map.of(LocalStack.CLICK_TABLE, request)));
      missing +=
          asked.size() - found.responses().getOrDefault(LocalStack.CLICK_TABLE, List.of()).size();
    }
  }

  private static Map<String, AttributeValue> keyOf(JsonNode event) {
    return Map.of(
        "fingerprint", AttributeValue.fromS(event.path("anonymous_id").asText()),
        "click_time", AttributeValue.fromN(event.at("/clid_params/gclid_timestamp").asText()));
  }

  int events() {
    return events.size();
  }

  long rows() {
    return rows;
  }

  long missing() {
    return missing;
  }

  @Override
  public void close() {
    reader.close();
  }
}
