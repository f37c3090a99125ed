package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.client.Topics;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A real job's state is migrated over REST, while its sums go on. */
@Tag("long")
class MigrationIT {
  private static final String SCRIPT =
      """
      CREATE TEMPORARY TABLE orders (u STRING, price INT, tax INT) WITH ('connector' = 'kafka', 'topic' = 'migrated-in', 'format' = 'csv',
        'properties.bootstrap.servers' = '%1$s', 'scan.startup.mode' = 'earliest-offset');
      CREATE TEMPORARY TABLE totals (u STRING, a INT, b INT, c INT, PRIMARY KEY (u) NOT ENFORCED) WITH ('connector' = 'upsert-kafka',
        'topic' = 'migrated-out', 'key.format' = 'raw', 'value.format' = 'csv', 'properties.bootstrap.servers' = '%1$s');
      INSERT INTO totals SELECT u, %2$s FROM orders GROUP BY u""";

  private final Model pipeline = new Model("migrated");

  @AfterEach
  void stopJobs() {
    Model.stopAll();
  }

  @Test
  void sumsChangePlacesWithNoFlagAndGainAMaximumWithConsent() throws Exception {
    SANDBOX.topics().create(1, "migrated-in", "migrated-out");
    save("SUM(price), SUM(tax), AVG(price + tax)", 1).deploy();
    order("ada,100,7", "ada,100,7,107");
    order("ada,50,3", "ada,150,10,80");

    JsonNode exact = plan(save("SUM(tax), SUM(price), 0", 2));
    assertThat(
            exact.path("verdict").asText()
                + " "
                + exact.at("/state/1/status").asText()
                + " "
                + exact.at("/state/1/exact"))
        .isEqualTo("COMPATIBLE MIGRATED true");
    pipeline.deploy();
    order("ada,20,1", "ada,11,170,0");

    JsonNode inexact = plan(save("SUM(tax), SUM(price), MAX(price)", 2));
    assertThat(
            inexact.path("verdict").asText()
                + " "
                + inexact.at("/state/1/status").asText()
                + " "
                + inexact.at("/state/1/exact"))
        .isEqualTo("INCOMPATIBLE MIGRATED false");
    assertThat(inexact.at("/recommendation/advice").asText())
        .contains("migrate=true", "MAX(price) counts from the deploy");
    assertThat(pipeline.problem("deploy", "")).isEqualTo("409 state_at_risk");
    assertThat(pipeline.succeed("deploy", Map.of("migrate", true)).path("steps").toString())
        .contains("MAX(price) counts from the deploy");
    order("ada,30,2", "ada,13,200,30");

    // The old revision goes on from its own snapshot, and reads the last order again.
    pipeline.succeed("rollback", Map.of("allowDuplicates", true));
    order("ada,5,5", "ada,18,205,0");
    assertThat(plan(pipeline).path("verdict").asText()).isEqualTo("INCOMPATIBLE");
  }

  private Model save(String columns, int parallelism) throws Exception {
    return pipeline.saveReal(
        SCRIPT.formatted(SANDBOX.bootstrapServers(), columns), Map.of(), parallelism);
  }

  private static JsonNode plan(Model saved) throws Exception {
    return Shared.send("POST", "/pipelines/" + saved.name() + "/plan", "").orThrow();
  }

  private static void order(String order, String totals) {
    SANDBOX.topics().sendText("migrated-in", List.of(order));
    Shared.eventually()
        .untilAsserted(
            () ->
                assertThat(SANDBOX.topics().read("migrated-out"))
                    .last()
                    .extracting(Topics.Message::text)
                    .isEqualTo(totals));
  }
}
