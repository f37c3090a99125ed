package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.model.AlreadyExistsException;
import software.amazon.awssdk.services.glue.model.EntityNotFoundException;
import software.amazon.awssdk.services.glue.model.GetTableOptimizerRequest;
import software.amazon.awssdk.services.glue.model.InvalidInputException;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Where the sandbox's Kafka, S3 and Glue must be as the services are. */
class StoresStandInIT {
  @Test
  void theBrokerCreatesNoTopicThatAClientAsksFor() throws Exception {
    Map<String, Object> settings = Map.of("bootstrap.servers", SANDBOX.bootstrapServers());
    try (Admin admin = Admin.create(settings);
        var client =
            new KafkaConsumer<>(
                settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      client.partitionsFor("never-made");
      // The controller takes its requests in order.
      SANDBOX.topics().create(1, "made-after");
      Shared.soon().until(() -> admin.listTopics().names().get().contains("made-after"));

      assertThat(admin.listTopics().names().get()).doesNotContain("never-made");
    }
  }

  @Test
  void glueKeepsATablesOptimizersAndWantsTheCatalogNamed() {
    try (GlueClient glue = SANDBOX.account().client(GlueClient.builder())) {
      glue.createDatabase(
          create -> create.databaseInput(input -> input.name("Tuned").locationUri("s3://other/x")));
      glue.createTable(create -> create.databaseName("tuned").tableInput(input -> input.name("t")));
      assertThat(glue.getDatabase(get -> get.name("tuned")).database().locationUri())
          .isEqualTo("s3://other/x");
      String catalog =
          glue.getTable(get -> get.databaseName("tuned").name("t")).table().catalogId();
      GetTableOptimizerRequest.Builder get =
          GetTableOptimizerRequest.builder()
              .databaseName("tuned")
              .tableName("t")
              .type("compaction");
      assertThatThrownBy(() -> glue.getTableOptimizer(get.build()))
          .isInstanceOf(InvalidInputException.class)
          .hasMessageContaining("CatalogId");
      get.catalogId(catalog);
      assertThatThrownBy(() -> glue.getTableOptimizer(get.build()))
          .isInstanceOf(EntityNotFoundException.class);

      Runnable create =
          () ->
              glue.createTableOptimizer(
                  request ->
                      request
                          .catalogId(catalog)
                          .databaseName("tuned")
                          .tableName("t")
                          .type("compaction")
                          .tableOptimizerConfiguration(
                              configuration -> configuration.enabled(true)));
      create.run();

      assertThat(glue.getTableOptimizer(get.build()).tableOptimizer().configuration().enabled())
          .isTrue();
      assertThatThrownBy(create::run).isInstanceOf(AlreadyExistsException.class);
      assertThatThrownBy(() -> glue.getTableOptimizer(get.type("retention").build()))
          .isInstanceOf(EntityNotFoundException.class);
      assertThatThrownBy(() -> glue.getTableOptimizer(get.type("COMPACTION").build()))
          .isInstanceOf(InvalidInputException.class);
    }
  }

  /** Iceberg writes such keys. boto3 and the AWS CLI always ask for the encoding. */
  @ParameterizedTest
  @NullSource
  @ValueSource(strings = "url")
  void aListingGoesOnPastKeysThatLookEncoded(String encoding) {
    String prefix = "listed-" + encoding + "/";
    List<String> keys =
        Stream.of("day%3D", "day%253D", "day=", "day +é&")
            .flatMap(name -> Stream.of(1, 2, 3).map(number -> prefix + name + number))
            .toList();
    keys.forEach(
        key -> Shared.S3.putObject(put -> put.bucket("warehouse").key(key), RequestBody.empty()));

    assertThat(
            Shared.S3
                .listObjectsV2Paginator(
                    list ->
                        list.bucket("warehouse").prefix(prefix).maxKeys(2).encodingType(encoding))
                .stream()
                .limit(20)
                .flatMap(page -> page.contents().stream())
                .map(S3Object::key))
        .containsExactlyInAnyOrderElementsOf(keys);
  }
}
