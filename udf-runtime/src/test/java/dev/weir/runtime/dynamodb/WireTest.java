package dev.weir.runtime.dynamodb;

import static dev.weir.runtime.testing.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.operator.ItemShape;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.client.Items;
import dev.weir.sandbox.dynamodb.Capacity;
import dev.weir.sandbox.dynamodb.TableFront;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.dynamodb.model.StreamViewType;

/** The hand-written requests against a DynamoDB that verifies them, and whose answers go wrong. */
class WireTest {
  private final Stage stage = new Stage().set(OperatorConfig.MAX_ATTEMPTS, "3");
  private final DdbOperator operator = new DdbOperator();

  @BeforeEach
  void open() {
    operator.open(stage.config());
  }

  @AfterEach
  void close() {
    operator.close();
  }

  private static Write click(String fingerprint) {
    Map<String, Object> keys = new LinkedHashMap<>();
    keys.put("fingerprint", fingerprint);
    keys.put("click_time", 1L);
    return new Write(keys, Map.of("user_id", "é礼🎁"));
  }

  private List<Outcome.Kind> write(String... fingerprints) {
    return operator
        .executeBatch(List.of(fingerprints).stream().map(WireTest::click).toList())
        .stream()
        .map(Outcome::kind)
        .toList();
  }

  @ParameterizedTest
  @ValueSource(ints = {-90, -6, 6, 1500})
  void aWriteFollowsDynamoDbsClockThereAndBack(int minutes) {
    stage.front().skewClock(Duration.ofMinutes(minutes));
    assertThat(write("a")).containsExactly(Outcome.Kind.WRITTEN);

    stage.front().heal();
    assertThat(write("b")).containsExactly(Outcome.Kind.WRITTEN);
    assertThat(stage.items()).hasSize(2);
  }

  @Test
  void aStartAndEachKindOfReadFollowItToo() throws Exception {
    String table = stage.table() + "-skewed";
    Stage.SANDBOX.items().createStreamed(table, StreamViewType.NEW_IMAGE, new Items.Key("id", "S"));
    TableFront front = Stage.SANDBOX.dynamoDb().table(table);
    front.skewClock(Duration.ofHours(-1));
    try (DdbOperator writer = new DdbOperator();
        TableReader reader = new TableReader(stage.config(), name -> {})) {
      writer.open(stage.config().with(OperatorConfig.TABLE, table));
      assertThat(writer.execute(Map.of("id", "a"), Map.of())).isTrue();

      String stream = reader.describe(table).stream().orElseThrow();
      String shard = reader.shards(table, stream).get(0).id();
      String iterator = reader.iterator(table, stream, shard, "TRIM_HORIZON", "");
      assertThat(reader.records(table, iterator).path("Records")).hasSize(1);
      assertThat(reader.scan(table, scanOf(table)).path("Items")).hasSize(1);
    }
  }

  private static JsonNode scanOf(String table) {
    return JsonApi.object().put("TableName", table).put("Segment", 0).put("TotalSegments", 1);
  }

  @Test
  void aThrottledStartAndAThrottledCreationOutlastTheSdksOwnRetries() throws Exception {
    String table = stage.table() + "-made";
    TableFront made = Stage.SANDBOX.dynamoDb().table(table);
    stage.front().refuse("ThrottlingException");
    made.refuse("LimitExceededException");
    try (DdbOperator late = new DdbOperator()) {
      FutureTask<?> start = inBackground(() -> late.open(stage.config()));
      FutureTask<?> creation =
          inBackground(
              () ->
                  new TableAdmin(stage.config().with(OperatorConfig.TABLE, table))
                      .create(List.of("id")));

      // The SDK makes three attempts.
      eventually().until(() -> start.isDone() || stage.front().refused() > 3);
      stage.front().heal();
      eventually().until(() -> creation.isDone() || made.refused() > 3);
      made.heal();

      start.get();
      creation.get();
      assertThat(late.keysOf(ItemShape.ofColumns(Map.of()))).contains("fingerprint");
    }
  }

  private static FutureTask<?> inBackground(Runnable work) {
    FutureTask<?> task = new FutureTask<>(work, true);
    new Thread(task).start();
    return task;
  }

  @Test
  void aDamagedAnswerAcknowledgesNothing() {
    stage.front().limitPartition("fingerprint", "b", Capacity.perSecond(0));
    assertThat(write("a", "b")).containsExactly(Outcome.Kind.WRITTEN, Outcome.Kind.THROTTLED);

    stage.front().damageAnswers(1);

    assertThat(write("a", "b")).containsOnly(Outcome.Kind.FAILED);
  }

  @Test
  void aDamagedPageDoesNotEndAScan() throws Exception {
    try (TableReader reader = new TableReader(stage.config(), name -> {})) {
      reader.describe(stage.table());
      stage.front().damageAnswers(1);

      assertThatThrownBy(() -> reader.scan(stage.table(), scanOf(stage.table())))
          .hasMessageContainingAll("3 attempts failed", "x-amz-crc32");
    }
  }

  @Test
  void aDisabledKmsKeyIsNoFaultOfTheItems() {
    stage.front().disableKmsKey();

    assertThat(write("a", "b", "c")).containsOnly(Outcome.Kind.FAILED);
    assertThat(stage.front().requests()).isEqualTo(1);
  }

  @Test
  void anUnknownRefusalIsTriedForEachItemAloneAndBlamesNone() {
    stage.front().refuseWrites(new AwsError("ValidationException", "Something new"));

    assertThat(write("a", "b")).containsOnly(Outcome.Kind.FAILED);
    assertThat(stage.front().requests()).isEqualTo(3);
  }
}
