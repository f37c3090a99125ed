package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.sandbox.wire.JsonApi;
import java.util.HashMap;
import java.util.Map;

/**
 * Short ways to call one control plane. A body is JSON text, or anything that Jackson can write.
 */
record Caller(ApiClient api) {
  Caller with(String header, String value) {
    return new Caller(api.with(header, value));
  }

  ApiClient.Answer send(String method, String path, Object body) throws Exception {
    return api.send(
        method,
        "/api/v1" + path,
        body instanceof String text ? text : JsonApi.JSON.writeValueAsString(body));
  }

  /** The status and the code, such as {@code 409 drifted}. */
  String problem(String method, String path, Object body) throws Exception {
    ApiClient.Answer answer = send(method, path, body);
    return (answer.status() + " " + answer.body().path("code").asText()).strip();
  }

  JsonNode get(String path) throws Exception {
    return api.get("/api/v1" + path);
  }

  JsonNode put(String path, Object body) throws Exception {
    return send("PUT", path, body).orThrow();
  }

  JsonNode begin(String pipeline, String verb, Object body) throws Exception {
    return send("POST", "/pipelines/" + pipeline + "/" + verb, body).orThrow();
  }

  JsonNode follow(JsonNode operation) throws Exception {
    return api.follow(operation, step -> {});
  }

  /** Follows an operation to its end, which must be such as {@code FAILED job_failed}. */
  JsonNode expect(String end, JsonNode operation) throws Exception {
    JsonNode ended = follow(operation);
    assertThat(endOf(ended)).as(ended.toPrettyString()).isEqualTo(end);
    return ended;
  }

  static String endOf(JsonNode operation) {
    return (operation.path("status").asText() + " " + operation.at("/error/code").asText()).strip();
  }

  JsonNode succeed(String pipeline, String verb, Object body) throws Exception {
    return expect("SUCCEEDED", begin(pipeline, verb, body));
  }

  /** Returns the message of an operation that must fail with the code. */
  String fail(String code, String pipeline, String verb, Object body) throws Exception {
    return expect("FAILED " + code, begin(pipeline, verb, body)).at("/error/message").asText();
  }

  /** Saves a pipeline with a template of its own name. */
  void saveScript(String name, String sql, Map<String, Object> more) throws Exception {
    put("/templates/" + name, Map.of("sql", sql));
    Map<String, Object> spec = new HashMap<>(more);
    spec.put("template", name);
    put("/pipelines/" + name, spec);
  }
}
