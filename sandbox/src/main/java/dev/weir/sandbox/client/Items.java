package dev.weir.sandbox.client;

import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeDefinition;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.BillingMode;
import software.amazon.awssdk.services.dynamodb.model.CreateTableRequest;
import software.amazon.awssdk.services.dynamodb.model.KeySchemaElement;
import software.amazon.awssdk.services.dynamodb.model.KeyType;
import software.amazon.awssdk.services.dynamodb.model.StreamViewType;
import software.amazon.awssdk.services.dynamodb.model.TableStatus;

/** DynamoDB tables and their items. */
public record Items(DynamoDbClient client) {
  /** A key attribute. The type is S, N or B. */
  public record Key(String name, String type) {}

  public void createClickTable(String table) {
    create(table(table, new Key("fingerprint", "S"), new Key("click_time", "N")));
  }

  /** A request for a table with a partition key and perhaps a sort key. */
  public static CreateTableRequest table(String table, Key... keys) {
    return CreateTableRequest.builder()
        .tableName(table)
        .billingMode(BillingMode.PAY_PER_REQUEST)
        .attributeDefinitions(
            Stream.of(keys)
                .map(
                    key ->
                        AttributeDefinition.builder()
                            .attributeName(key.name())
                            .attributeType(key.type())
                            .build())
                .toList())
        .keySchema(
            Stream.of(keys)
                .map(
                    key ->
                        KeySchemaElement.builder()
                            .attributeName(key.name())
                            .keyType(key.equals(keys[0]) ? KeyType.HASH : KeyType.RANGE)
                            .build())
                .toList())
        .build();
  }

  /** Makes a table whose stream has the given view type. */
  public void createStreamed(String table, StreamViewType view, Key... keys) {
    create(
        table(table, keys).toBuilder()
            .streamSpecification(stream -> stream.streamEnabled(true).streamViewType(view))
            .build());
  }

  /** Returns when the table is active. */
  public void create(CreateTableRequest request) {
    client.createTable(request);
    while (client
            .describeTable(describe -> describe.tableName(request.tableName()))
            .table()
            .tableStatus()
        != TableStatus.ACTIVE) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
  }

  public List<Map<String, AttributeValue>> scan(String table) {
    return client.scanPaginator(scan -> scan.tableName(table).consistentRead(true)).items().stream()
        .toList();
  }

  /** The items of a table whose attributes are all strings. */
  public List<Map<String, String>> texts(String table) {
    return scan(table).stream()
        .map(
            item ->
                item.entrySet().stream()
                    .collect(
                        Collectors.toMap(Map.Entry::getKey, attribute -> attribute.getValue().s())))
        .toList();
  }
}
