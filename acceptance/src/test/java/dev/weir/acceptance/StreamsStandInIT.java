package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.sandbox.client.Items;
import dev.weir.sandbox.dynamodb.ChangeStream;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.ExpiredIteratorException;
import software.amazon.awssdk.services.dynamodb.model.GetRecordsResponse;
import software.amazon.awssdk.services.dynamodb.model.ResourceNotFoundException;
import software.amazon.awssdk.services.dynamodb.model.Shard;
import software.amazon.awssdk.services.dynamodb.model.ShardIteratorType;
import software.amazon.awssdk.services.dynamodb.model.StreamViewType;
import software.amazon.awssdk.services.dynamodb.model.TrimmedDataAccessException;
import software.amazon.awssdk.services.dynamodb.streams.DynamoDbStreamsClient;

/** The sandbox's DynamoDB Streams, as the SDK sees them. */
class StreamsStandInIT {
  private static final DynamoDbClient TABLES = SANDBOX.items().client();
  private static final DynamoDbStreamsClient STREAMS =
      SANDBOX.account().client(DynamoDbStreamsClient.builder());
  private static final Map<String, AttributeValue> KEY = Map.of("id", AttributeValue.fromS("a"));

  private final String table = "streamed-" + UUID.randomUUID();
  private final ChangeStream stream;

  StreamsStandInIT() {
    SANDBOX
        .items()
        .createStreamed(table, StreamViewType.NEW_AND_OLD_IMAGES, new Items.Key("id", "S"));
    stream = SANDBOX.dynamoDb().stream(table);
  }

  @Test
  void eachChangeHasOneRecordAndAWriteThatChangesNothingHasNone() {
    set("1");
    set("1.0");
    set("2");
    TABLES.deleteItem(delete -> delete.tableName(table).key(KEY));
    TABLES.deleteItem(delete -> delete.tableName(table).key(KEY));

    GetRecordsResponse page = read(iterator(shards().get(0), ShardIteratorType.TRIM_HORIZON));

    assertThat(page.records())
        .extracting(
            record ->
                record.eventName()
                    + " "
                    + record.dynamodb().oldImage().get("v")
                    + " "
                    + record.dynamodb().newImage().get("v"))
        .containsExactly(
            "INSERT null AttributeValue(N=1)",
            "MODIFY AttributeValue(N=1) AttributeValue(N=2)",
            "REMOVE AttributeValue(N=2) null");
    assertThat(page.nextShardIterator()).isNotNull();
    assertThat(STREAMS.listStreams(list -> list.tableName(table)).streams())
        .singleElement()
        .matches(listed -> listed.streamArn().equals(stream.arn()));
  }

  @Test
  void aSplitShardEndsAndNamesItsChildren() {
    set("1");
    stream.split();
    set("2");

    List<Shard> shards = shards();

    assertThat(shards)
        .extracting(Shard::parentShardId)
        .containsExactly(null, shards.get(0).shardId(), shards.get(0).shardId());
    assertThat(shards)
        .map(shard -> read(iterator(shard, ShardIteratorType.TRIM_HORIZON)))
        .map(
            page -> page.records().size() + (page.nextShardIterator() == null ? " ended" : " open"))
        .startsWith("1 ended")
        .containsExactlyInAnyOrder("1 ended", "1 open", "0 open");
  }

  @Test
  void oldIteratorsAndTrimmedPlacesAreRefused() {
    Shard shard = shards().get(0);
    String expired = iterator(shard, ShardIteratorType.LATEST);
    stream.expireIterators();
    String trimmed = iterator(shard, ShardIteratorType.LATEST);
    set("1");
    stream.trim();

    assertThatThrownBy(() -> read(expired)).isInstanceOf(ExpiredIteratorException.class);
    assertThatThrownBy(() -> read(trimmed)).isInstanceOf(TrimmedDataAccessException.class);
    assertThat(read(iterator(shard, ShardIteratorType.TRIM_HORIZON)).records()).isEmpty();
    stream.rollOver();
    stream.trim();
    assertThatThrownBy(() -> iterator(shards().get(0), ShardIteratorType.TRIM_HORIZON))
        .isInstanceOf(ResourceNotFoundException.class);
  }

  private void set(String number) {
    TABLES.updateItem(
        update ->
            update
                .tableName(table)
                .key(KEY)
                .updateExpression("SET v = :v")
                .expressionAttributeValues(Map.of(":v", AttributeValue.fromN(number))));
  }

  private List<Shard> shards() {
    return STREAMS
        .describeStream(describe -> describe.streamArn(stream.arn()))
        .streamDescription()
        .shards();
  }

  private String iterator(Shard shard, ShardIteratorType type) {
    return STREAMS
        .getShardIterator(
            get -> get.streamArn(stream.arn()).shardId(shard.shardId()).shardIteratorType(type))
        .shardIterator();
  }

  private static GetRecordsResponse read(String iterator) {
    return STREAMS.getRecords(get -> get.shardIterator(iterator));
  }
}
