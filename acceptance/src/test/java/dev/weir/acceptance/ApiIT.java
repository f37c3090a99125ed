package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.get;
import static dev.weir.acceptance.Shared.put;
import static dev.weir.acceptance.Shared.send;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient.Answer;
import dev.weir.sandbox.process.Loopback;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The routes that need no job. */
class ApiIT {
  @Test
  void everyFaultOfAPipelineIsNamedAtOnce() throws Exception {
    Answer answer =
        send(
            "PUT",
            "/pipelines/never-saved",
            """
            {"template": "click-events",
             "parameters": {"source_topik": "a", "sink_topic": 5, "dead_letter_topic": "d", "ddb_table": "clicks",
                            "iceberg_database": "a", "iceberg_table": "b", "dedup_ttl": "soon", "kafka_options": []},
             "properties": {"weir.script.uri": "s3://elsewhere", "empty": ""},
             "settings": {"parallelism": 0, "vpc": {"subnetIds": []}, "tags": {"aws:x": "y"}}}""");

    assertThat(answer.status()).isEqualTo(422);
    assertThat(answer.body().path("code").asText()).isEqualTo("invalid_request");
    assertThat(answer.body().path("faults").findValuesAsText("field"))
        .containsExactlyInAnyOrder(
            "parameters.source_topik",
            "parameters.source_topic",
            "parameters.sink_topic",
            "parameters.dedup_ttl",
            "parameters.kafka_options",
            "properties.weir.script.uri",
            "properties.empty",
            "settings.parallelism",
            "settings.vpc.subnetIds",
            "settings.vpc.securityGroupIds",
            "settings.tags[aws:x]");
    assertThat(send("GET", "/pipelines/never-saved", "").status()).isEqualTo(404);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      textBlock =
          """
          PUT    # /pipelines/x            # {"templat": "a"}                    # 400 malformed_request   # Did you mean template?
          PUT    # /pipelines/x            # {"settings": {"parallelism": 1.5}}  # 400 malformed_request   # settings.parallelism must be a whole number
          PUT    # /pipelines/x            # {"template": "a", "template": "b"}  # 400 malformed_request   # repeats a field
          PUT    # /pipelines/x            # {"template"                         # 400 malformed_request   # line 1, column
          PUT    # /pipelines/x            # {}                                  # 422 invalid_request     # template must not be blank
          PUT    # /pipelines/a%20b        # {"template": "click-event"}         # 422 invalid_request     # Did you mean click-events?
          POST   # /pipelines/x/deploy     # {"restore": "LATEST"}               # 400 malformed_request   # restore must be one of [RESTORE_FROM
          POST   # /pipelines/x/deploy     # {"restore": 2}                      # 400 malformed_request   # restore must be one of [RESTORE_FROM
          POST   # /pipelines/x/stop       # {}                                  # 404 not_found           # There is no pipeline x
          PUT    # /templates/click-events # {"sql": "a"}                        # 409 template_is_bundled # another name
          PUT    # /templates/x            # {"sql": "SELECT ${a}"}              # 422 invalid_request     # line 1, column 8 but not declared
          GET    # /operations/first       # {}                                  # 400 malformed_request   # id
          GET    # /nowhere                # {}                                  # 404 not_found           # nowhere
          DELETE # /pipelines              # {}                                  # 405 method_not_allowed  # DELETE
          """)
  void aBadRequestGetsAProblemThatNamesItsCause(
      String method, String path, String body, String problem, String detail) throws Exception {
    Answer answer = send(method, path, body);

    assertThat(answer.status() + " " + answer.body().path("code").asText()).isEqualTo(problem);
    assertThat(answer.body().path("detail").asText()).contains(detail);
  }

  @Test
  void aBodyThatIsTooLargeOrTooDeepIsRefused() throws Exception {
    String deep = "{\"parameters\": {\"a\": " + "[".repeat(100_000);
    assertThat(send("PUT", "/pipelines/x", deep).body().path("detail").asText())
        .contains("nested more than 100 deep");
    assertThat(send("PUT", "/pipelines/x", "[".repeat(101)).body().path("detail").asText())
        .contains("nested more than 100 deep");
    assertThat(send("PUT", "/pipelines/x", "[".repeat(100)).body().path("detail").asText())
        .contains("it must be an object");
    String million = "[" + "0,".repeat(999_997) + "0]";
    assertThat(Shared.WEIR.problem("PUT", "/pipelines/x", million))
        .isEqualTo("400 malformed_request");
    assertThat(Shared.WEIR.problem("PUT", "/pipelines/x", million + "0"))
        .isEqualTo("413 body_too_large");
    // The answer comes though the body never does.
    assertThat(
            raw(
                "PUT /api/v1/templates/x HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000000\r\n\r\n"))
        .startsWith("HTTP/1.1 413");
    assertThat(
            raw(
                "PUT /api/v1/templates/x HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\nfffffff\r\n"
                    + " ".repeat((8 << 20) + 1)))
        .startsWith("HTTP/1.1 413");
  }

  /** Returns the answer's first line. */
  private static String raw(String request) throws IOException {
    try (Socket socket = new Socket(Loopback.HOST, Shared.STACK.url().getPort())) {
      socket.setSoTimeout(30_000);
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
    }
  }

  @Test
  void aValueStaysAValue() throws Exception {
    put(
        "/templates/quoted",
        Map.of(
            "sql",
            "SELECT '${a}', '${b}'",
            "parameters",
            Map.of("a", Map.of("type", "string"), "b", Map.of("type", "string", "default", "b"))));

    JsonNode rendered =
        send(
                "POST",
                "/templates/quoted/render",
                Map.of("parameters", Map.of("a", "'; DROP TABLE t; -- ${b}")))
            .orThrow();

    assertThat(rendered.path("sql").asText()).isEqualTo("SELECT '''; DROP TABLE t; -- ${b}', 'b'");
  }

  @Test
  void onlyAChangeMakesARevisionAndOldOnesStayAsTheyWere() throws Exception {
    put(
        "/templates/versions",
        Map.of("sql", "SELECT ${n}", "parameters", Map.of("n", Map.of("type", "integer"))));
    Map<String, Object> spec = Map.of("template", "versions", "parameters", Map.of("n", 1));

    assertThat(send("PUT", "/pipelines/versions", spec).status()).isEqualTo(201);
    assertThat(put("/pipelines/versions", spec).path("revision").asInt()).isEqualTo(1);
    put(
        "/templates/versions",
        Map.of("sql", "SELECT -${n}", "parameters", Map.of("n", Map.of("type", "integer"))));
    assertThat(put("/pipelines/versions", spec).path("revision").asInt()).isEqualTo(2);

    assertThat(get("/pipelines/versions/revisions").findValuesAsText("sql"))
        .containsExactly("SELECT -1", "SELECT 1");
    assertThat(get("/pipelines/versions/operations").path("items")).isEmpty();
    assertThat(send("DELETE", "/templates/versions", "").body().path("code").asText())
        .isEqualTo("template_in_use");
    assertThat(send("POST", "/pipelines/versions/start", Map.of("snapshotName", "a")).status())
        .isEqualTo(422);
    Shared.fail("not_deployed", "versions", "start", "");
  }

  @Test
  void actuatorAndSwaggerUiAreServed() throws Exception {
    assertThat(Shared.API.get("/actuator/health").path("status").asText()).isEqualTo("UP");
    assertThat(page("/actuator/prometheus")).contains("http_server_requests_seconds_count");
    assertThat(page("/swagger-ui.html")).contains("swagger-ui-bundle.js");
  }

  @ParameterizedTest
  @CsvSource({
    "localhost:1,http://localhost:1,200",
    "localhost:1,http://other.example,403",
    "other.example,http://other.example,403"
  })
  void onlyWeirsOwnPagesMayCallIt(String host, String origin, int status) throws IOException {
    for (String path : List.of("/api/v1/templates", "/actuator/prometheus", "/v3/api-docs")) {
      assertThat(
              raw(
                  "GET "
                      + path
                      + " HTTP/1.0\r\nHost: "
                      + host
                      + "\r\nOrigin: "
                      + origin
                      + "\r\n\r\n"))
          .startsWith("HTTP/1.1 " + status);
    }
  }

  private static String page(String path) throws IOException {
    try (InputStream in = Shared.STACK.url().resolve(path).toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
