package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static dev.weir.acceptance.Shared.STACK;
import static dev.weir.acceptance.Shared.put;
import static dev.weir.acceptance.Shared.send;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.server.MariaDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A pipeline of a template that reads Maxwell's records, with topics of its own. */
record MaxwellPipeline(String name) {
  static final String PASSWORD = "${secret:" + Sandbox.MYSQL_SECRET + "}";

  MaxwellPipeline createTopics() throws InterruptedException {
    SANDBOX.topics().create(1, name + "-in", name + "-out", name + "-dead");
    return this;
  }

  void save(String template, int parallelism, Map<String, Object> more) throws Exception {
    Map<String, Object> parameters = new HashMap<>(more);
    parameters.put("mysql_url", SANDBOX.mariaDb().url());
    parameters.put("mysql_user", MariaDb.USER);
    parameters.put("mysql_password", PASSWORD);
    parameters.put("source_topic", name + "-in");
    parameters.put("dead_letter_topic", name + "-dead");
    parameters.put("source_database", "shop");
    put(
        "/pipelines/" + name,
        Map.of(
            "template", template,
            "parameters", parameters,
            "settings",
                Map.of(
                    "parallelism",
                    parallelism,
                    "checkpointIntervalMs",
                    1000,
                    "minPauseBetweenCheckpointsMs",
                    0)));
  }

  /** The columns are JSON members, with ' for ". */
  static String change(String table, String type, String data, String old) {
    return "{'database':'shop','table':'%s','type':'%s','ts':100,'data':{%s},'old':{%s}}"
        .formatted(table, type, data, old)
        .replace('\'', '"');
  }

  void feed(String... messages) {
    SANDBOX.topics().sendText(name + "-in", List.of(messages));
  }

  List<String> deadLetterReasons() {
    return SANDBOX.topics().read(name + "-dead").stream()
        .map(message -> message.header("reason"))
        .toList();
  }

  void assertPlansCleanly() throws Exception {
    JsonNode plan = send("POST", "/pipelines/" + name + "/plan", "{}").orThrow();
    assertThat(plan.path("verdict").asText()).as(plan.toPrettyString()).isEqualTo("COMPATIBLE");
    assertThat(plan.path("findings")).isEmpty();
  }

  static void assertNoLogHolds(String... texts) throws IOException {
    try (Stream<Path> files = Files.walk(STACK.runFolder())) {
      List<Path> logs =
          files
              .filter(file -> file.toString().endsWith(".log") && Files.isRegularFile(file))
              .toList();
      assertThat(logs).anyMatch(log -> log.toString().contains("applications"));
      for (Path log : logs) {
        assertThat(texts)
            .as(log.toString())
            .noneMatch(new String(Files.readAllBytes(log), UTF_8)::contains);
      }
    }
  }
}
