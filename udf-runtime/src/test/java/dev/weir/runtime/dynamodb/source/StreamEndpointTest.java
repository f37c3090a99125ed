package dev.weir.runtime.dynamodb.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.dynamodb.ConnectionSettings;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.testing.Cluster;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.dynamodb.DynamoDb;
import dev.weir.sandbox.wire.FrontDoor;
import java.net.URI;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** In a VPC, DynamoDB's endpoint does not serve its streams. */
class StreamEndpointTest {
  private final LiveTable table = new LiveTable();

  @Test
  void tablesAndStreamsAreEachReadAtTheirOwnEndpoint() throws Exception {
    try (FrontDoor tables = new FrontDoor();
        FrontDoor streams = new FrontDoor()) {
      tables.route(DynamoDb.TARGET, Stage.SANDBOX.dynamoDb());
      streams.route(DynamoDb.STREAMS_TARGET, Stage.SANDBOX.dynamoDb().streamsApi());
      table.stage.set(OperatorConfig.ENDPOINT, tables.url().toString());
      table.put("a", 1);

      try (Cluster.Run job =
          table.start(table.copy(", 'stream.endpoint' = '" + streams.url() + "'"))) {
        Cluster.eventually().until(() -> !table.rows().isEmpty());
        table.put("b", 2);

        Cluster.eventually().until(() -> table.rows().contains("+I[b, 2]"));
      }
    }
  }

  @Test
  void aWrongOneIsNamed() {
    assertThatThrownBy(() -> table.start(table.copy(", 'stream.endpoint' = 'vpce-1.example'")))
        .hasMessageContaining("'stream.endpoint' must be a URL");
  }

  @Test
  void theJobsSettingHoldsOnlyForTheJobsOwnDynamoDb() {
    URI ofJob = URI.create("http://127.0.0.1:2");

    assertThat(streamsEndpoint(Map.of())).contains(ofJob);
    assertThat(streamsEndpoint(Map.of(OperatorConfig.REGION, "us-west-2"))).contains(ofJob);
    assertThat(streamsEndpoint(Map.of(OperatorConfig.REGION, "eu-west-1"))).isEmpty();
    assertThat(streamsEndpoint(Map.of(OperatorConfig.ENDPOINT, "http://127.0.0.1:3"))).isEmpty();
  }

  private static Optional<URI> streamsEndpoint(Map<String, String> ofTable) {
    ConnectionSettings access = new ConnectionSettings(ofTable);
    access.adopt(new OperatorConfig(Map.of(OperatorConfig.STREAMS_ENDPOINT, "http://127.0.0.1:2")));
    return access.config().streamsEndpoint();
  }
}
