package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.client.Topics;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A bundled template, deployed over REST with topics of its own. Closing it stops the job. */
final class Deployed implements AutoCloseable {
  private final Instant begun = Instant.now();
  private final String name;
  private final Map<String, Object> parameters;

  /**
   * Saves the pipeline, with a parallelism of 2.
   *
   * @param topics the parameters that name a topic. Each is created with two partitions.
   */
  Deployed(String name, String template, List<String> topics, Map<String, Object> more)
      throws Exception {
    this.name = name;
    parameters = new HashMap<>(more);
    Stream.concat(topics.stream(), Stream.of("dead_letter_topic"))
        .forEach(parameter -> parameters.put(parameter, topic(parameter)));
    SANDBOX
        .topics()
        .create(
            2,
            Stream.concat(topics.stream(), Stream.of("dead_letter_topic"))
                .map(this::topic)
                .toArray(String[]::new));
    Shared.put(
        "/pipelines/" + name,
        Map.of(
            "template",
            template,
            "parameters",
            parameters,
            "settings",
            Map.of(
                "parallelism",
                2,
                "checkpointIntervalMs",
                1000,
                "minPauseBetweenCheckpointsMs",
                0)));
  }

  String topic(String parameter) {
    return name + "-" + parameter;
  }

  void deploy() throws Exception {
    Shared.succeed(name, "deploy", "{}");
    JsonNode plan = Shared.send("POST", "/pipelines/" + name + "/plan", "{}").orThrow();
    assertThat(plan.path("verdict").asText()).isEqualTo("COMPATIBLE");
    assertThat(plan.path("findings")).isEmpty();
  }

  /** Stops with a snapshot, and starts from it. */
  void restart(Runnable meanwhile) throws Exception {
    Shared.succeed(name, "stop", "{}");
    meanwhile.run();
    Shared.succeed(name, "start", "{}");
  }

  /** To one partition, so in order. The messages are JSON with single quotes. */
  void send(String topic, int partition, String... messages) {
    for (String message : messages) {
      SANDBOX
          .topics()
          .sendAt(topic(topic), partition, Instant.now(), "k", message.replace('\'', '"'));
    }
  }

  /** A message that bore its event's time could be past the topic's retention already. */
  List<Topics.Message> read(String topic) {
    List<Topics.Message> messages = SANDBOX.topics().read(topic(topic));
    assertThat(messages).allSatisfy(message -> assertThat(message.timestamp()).isAfter(begun));
    return messages;
  }

  /** Waits until the topic's messages, each as the values at those JSON pointers, are the given. */
  void expect(String topic, String pointers, String... rows) {
    Shared.eventually()
        .untilAsserted(
            () ->
                assertThat(read(topic))
                    .map(message -> row(message, pointers))
                    .containsExactlyInAnyOrder(rows));
  }

  /** The same for the last message of each key. */
  void expectTable(String topic, String pointers, String... rows) {
    Shared.eventually()
        .untilAsserted(
            () -> {
              Map<String, String> table = new HashMap<>();
              read(topic).forEach(message -> table.put(message.key(), row(message, pointers)));
              assertThat(table.values()).containsExactlyInAnyOrder(rows);
            });
  }

  void expectDeadLetters(String... reasons) {
    Shared.eventually()
        .untilAsserted(
            () ->
                assertThat(read("dead_letter_topic"))
                    .map(letter -> letter.header("reason"))
                    .containsExactlyInAnyOrder(reasons));
  }

  private static String row(Topics.Message message, String pointers) {
    return Stream.of(pointers.split(" "))
        .map(pointer -> message.json().at(pointer).asText().replace('"', '\''))
        .collect(Collectors.joining(" "));
  }

  @Override
  @SuppressWarnings("try")
  public void close() throws Exception {
    Shared.succeed(name, "stop", "{}");
  }
}
