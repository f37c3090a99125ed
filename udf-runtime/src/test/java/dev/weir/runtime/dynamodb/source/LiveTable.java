package dev.weir.runtime.dynamodb.source;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.testing.Cluster;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.client.Items;
import dev.weir.sandbox.dynamodb.ChangeStream;
import dev.weir.sandbox.dynamodb.TableFront;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.StreamViewType;
import software.amazon.awssdk.services.dynamodb.model.WriteRequest;

/** A table with the key id and a stream, for one test, and a job that reads it. */
final class LiveTable {

  final Stage stage = new Stage();
  final String name = stage.table() + "-live";
  final DynamoDbClient client = Stage.SANDBOX.items().client();

  LiveTable() {
    this(StreamViewType.NEW_AND_OLD_IMAGES);
  }

  LiveTable(StreamViewType view) {
    Stage.SANDBOX.items().createStreamed(name, view, new Items.Key("id", "S"));
  }

  ChangeStream stream() {
    return Stage.SANDBOX.dynamoDb().stream(name);
  }

  TableFront front() {
    return Stage.SANDBOX.dynamoDb().table(name);
  }

  void put(String id, int version) {
    client.putItem(put -> put.tableName(name).item(item(id, version)));
  }

  /** Gives the items i0, i1 and so on this version. */
  void putAll(int count, int version) {
    for (int first = 0; first < count; first += 25) {
      List<WriteRequest> batch =
          IntStream.range(first, Math.min(first + 25, count))
              .mapToObj(
                  n ->
                      WriteRequest.builder()
                          .putRequest(put -> put.item(item("i" + n, version)))
                          .build())
              .toList();
      client.batchWriteItem(write -> write.requestItems(Map.of(name, batch)));
    }
  }

  private static Map<String, AttributeValue> item(String id, int version) {
    return Map.of("id", AttributeValue.fromS(id), "v", AttributeValue.fromN("" + version));
  }

  void delete(String id) {
    client.deleteItem(delete -> delete.tableName(name).key(Map.of("id", AttributeValue.fromS(id))));
  }

  void switchStream(StreamViewType viewOrNull) {
    client.updateTable(
        update ->
            update
                .tableName(name)
                .streamSpecification(
                    stream -> stream.streamEnabled(viewOrNull != null).streamViewType(viewOrNull)));
  }

  /** Declares the table src. Each option begins with a comma. */
  String source(String columns, String options) {
    return """
        CREATE TEMPORARY TABLE src (%s) WITH (
          'connector' = 'weir-dynamodb', 'table-name' = '%s', 'stream.poll-interval' = '20 ms'%s);
        """
        .formatted(columns, name, options);
  }

  /** A script that sends id and v to {@link #rows()}. */
  String copy(String options) {
    return source("id STRING, v INT", options)
        + stage.changelogSink("snk", "id STRING, v INT")
        + "INSERT INTO snk SELECT * FROM src;";
  }

  Cluster.Run start(String script) throws Exception {
    return Cluster.SHARED.start(stage, script);
  }

  List<String> rows() {
    return stage.rows("snk");
  }

  void awaitRows(String... expected) {
    Cluster.eventually().until(() -> rows().size() >= expected.length);
    assertThat(rows()).containsExactly(expected);
  }
}
