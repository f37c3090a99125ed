package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.api.ApiClient.Answer;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.awaitility.core.ConditionFactory;
import software.amazon.awssdk.services.kinesisanalyticsv2.KinesisAnalyticsV2Client;
import software.amazon.awssdk.services.s3.S3Client;

/** The one sandbox and control plane of all tests, and short ways to call them. */
final class Shared {
  static final Installation INSTALLATION = Installation.current();
  static final LocalStack STACK = start();
  static final Sandbox SANDBOX = STACK.sandbox();
  static final ApiClient API = new ApiClient(STACK.url());
  static final KinesisAnalyticsV2Client MANAGED_FLINK =
      SANDBOX.account().client(KinesisAnalyticsV2Client.builder());
  static final S3Client S3 = SANDBOX.account().client(S3Client.builder());

  private Shared() {}

  private static LocalStack start() {
    try {
      LocalStack stack = new LocalStack(INSTALLATION, Path.of("target/stack"));
      Runtime.getRuntime().addShutdownHook(new Thread(stack::close));
      stack.start();
      return stack;
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  static ConditionFactory eventually() {
    return await().atMost(Duration.ofMinutes(2)).pollInterval(Duration.ofMillis(500));
  }

  /** The body is JSON text, or anything that Jackson can write. */
  static Answer send(String method, String path, Object body) throws Exception {
    return API.send(
        method,
        "/api/v1" + path,
        body instanceof String text ? text : JsonApi.JSON.writeValueAsString(body));
  }

  static JsonNode get(String path) throws Exception {
    return API.get("/api/v1" + path);
  }

  static JsonNode put(String path, Object body) throws Exception {
    return send("PUT", path, body).orThrow();
  }

  /** Begins an operation, and returns it when it has ended. */
  static JsonNode operate(String pipeline, String verb, Object body) throws Exception {
    return API.follow(
        send("POST", "/pipelines/" + pipeline + "/" + verb, body).orThrow(), step -> {});
  }

  static JsonNode succeed(String pipeline, String verb, Object body) throws Exception {
    JsonNode operation = operate(pipeline, verb, body);
    assertThat(operation.path("status").asText())
        .as(operation.toPrettyString())
        .isEqualTo("SUCCEEDED");
    return operation;
  }

  /** Returns the message of an operation that must fail with the code. */
  static String fail(String code, String pipeline, String verb, Object body) throws Exception {
    JsonNode operation = operate(pipeline, verb, body);
    assertThat(operation.path("status").asText() + " " + operation.at("/error/code").asText())
        .as(operation.toPrettyString())
        .isEqualTo("FAILED " + code);
    return operation.at("/error/message").asText();
  }

  /** Saves a pipeline with a template of its own name. */
  static void saveScript(String name, String sql, Map<String, Object> more) throws Exception {
    put("/templates/" + name, Map.of("sql", sql));
    Map<String, Object> spec = new HashMap<>(more);
    spec.put("template", name);
    put("/pipelines/" + name, spec);
  }
}
