package dev.weir.benchmark.lake;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.Sandbox;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** One deployment of click-events. Its topics and its Iceberg table are named after it. */
final class ClickPipeline implements AutoCloseable {
  static final String DATABASE = "lake";

  // A minute of the default settings, in which there is one checkpoint, takes half a second here.
  static final String WITH_UPKEEP =
      """
      "expire_snapshots_after": "20 s", "remove_orphans_after": "1 min",
      "table_options": {"weir.upkeep.interval": "2500 ms", "weir.upkeep.partition-closed-after": "7500 ms"}""";
  static final String WITHOUT_UPKEEP = "\"compaction\": false, \"delete_old_metadata\": false";

  private final String name;
  private final String upkeep;
  private final Sandbox sandbox;
  private final ApiClient api;
  private final KafkaConsumer<byte[], byte[]> output;

  ClickPipeline(String name, String upkeep, LocalStack stack) throws InterruptedException {
    this.name = name;
    this.upkeep = upkeep;
    sandbox = stack.sandbox();
    api = new ApiClient(stack.url());
    sandbox.topics().create(1, name, name + "-out");
    output =
        new KafkaConsumer<>(
            Map.of("bootstrap.servers", sandbox.bootstrapServers()),
            new ByteArrayDeserializer(),
            new ByteArrayDeserializer());
  }

  String name() {
    return name;
  }

  void deploy(String consumerGroup) throws Exception {
    api.send(
            "PUT",
            "/api/v1/pipelines/" + name,
            """
            {"template": "click-events",
             "parameters": {"source_topic": "%s", "sink_topic": "%1$s-out", "dead_letter_topic": "%s",
               "ddb_table": "%s", "iceberg_database": "%s", "iceberg_table": "%1$s",
               "consumer_group": "%s", %s},
             "settings": {"checkpointIntervalMs": 500, "minPauseBetweenCheckpointsMs": 0, "autoRollback": false}}"""
                .formatted(
                    name,
                    LocalStack.DEAD_LETTER_TOPIC,
                    LocalStack.CLICK_TABLE,
                    DATABASE,
                    consumerGroup,
                    upkeep))
        .orThrow();
    operate("deploy");
  }

  void operate(String verb) throws Exception {
    JsonNode operation =
        api.follow(
            api.send("POST", "/api/v1/pipelines/" + name + "/" + verb, "{}").orThrow(), step -> {});
    if (operation.has("error")) {
      throw new IOException(operation.at("/error/message").asText());
    }
  }

  void killTaskManager() {
    sandbox.managedFlink().cluster(name).killTaskManager();
  }

  /** The rows that it has sent to its Kafka sink, beside those for the table. */
  long rowsOut() {
    TopicPartition partition = new TopicPartition(name + "-out", 0);
    return output.endOffsets(List.of(partition)).getOrDefault(partition, 0L);
  }

  @Override
  public void close() {
    output.close();
  }
}
