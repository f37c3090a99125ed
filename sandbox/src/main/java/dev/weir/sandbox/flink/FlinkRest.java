package dev.weir.sandbox.flink;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** Flink's REST API. */
public final class FlinkRest {
  /** As long as the service gives a job's main method. */
  private static final Duration TIMEOUT = Duration.ofMinutes(5);

  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final URI url;

  FlinkRest(URI url) {
    this.url = url;
  }

  public URI url() {
    return url;
  }

  public JsonNode get(String path) throws IOException, InterruptedException {
    return send(HttpRequest.newBuilder(url.resolve(path)));
  }

  JsonNode post(String path, JsonNode body) throws IOException, InterruptedException {
    return send(
        HttpRequest.newBuilder(url.resolve(path))
            .POST(HttpRequest.BodyPublishers.ofString(body.toString())));
  }

  private JsonNode send(HttpRequest.Builder request) throws IOException, InterruptedException {
    HttpResponse<String> response =
        client.send(request.timeout(TIMEOUT).build(), HttpResponse.BodyHandlers.ofString());
    JsonNode answer = JsonApi.JSON.readTree(response.body());
    if (response.statusCode() >= 300) {
      JsonNode errors = answer.path("errors");
      throw new FlinkFailure(errors.path(errors.size() - 1).asText(response.body()));
    }
    return answer;
  }
}
