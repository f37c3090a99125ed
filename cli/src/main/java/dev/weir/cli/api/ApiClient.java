package dev.weir.cli.api;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** Sends JSON to the control plane and follows its operations. */
public final class ApiClient {
  /** A status and a body, which is a missing node unless it is JSON. */
  public record Answer(int status, HttpHeaders headers, JsonNode body) {
    /** The body of a success. */
    public JsonNode orThrow() throws IOException {
      if (status >= 300) {
        throw new IOException(body.path("detail").asText("The control plane answered " + status));
      }
      return body;
    }
  }

  private static final ObjectMapper JSON = new ObjectMapper();

  static {
    // The control plane and most load balancers close an idle connection after a minute. Java 17
    // would keep it for 20, and does not repeat a PUT or a POST that meets the closing.
    System.getProperties().putIfAbsent("jdk.httpclient.keepalive.timeout", "20");
  }

  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(Duration.ofSeconds(10))
          .build();
  private final URI server;

  private final Map<String, String> headers;

  public ApiClient(URI server) {
    this(server, Map.of("Content-Type", "application/json"));
  }

  private ApiClient(URI server, Map<String, String> headers) {
    this.server = server;
    this.headers = headers;
  }

  /** A client that sends this header too. */
  public ApiClient with(String header, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(header, value);
    return new ApiClient(server, more);
  }

  public JsonNode get(String path) throws IOException, InterruptedException {
    return send("GET", path, "").orThrow();
  }

  public Answer send(String method, String path, String body)
      throws IOException, InterruptedException {
    HttpRequest.Builder request =
        // Joined as text, so that a server may stand under a path.
        HttpRequest.newBuilder(URI.create(server.toString().replaceFirst("/+$", "") + path))
            .timeout(Duration.ofMinutes(5))
            .method(method, HttpRequest.BodyPublishers.ofString(body));
    headers.forEach(request::header);
    HttpResponse<String> response =
        HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    return new Answer(response.statusCode(), response.headers(), parse(response.body()));
  }

  /** A proxy's error page is no JSON. */
  private static JsonNode parse(String body) {
    try {
      return JSON.readTree(body);
    } catch (JsonProcessingException e) {
      return MissingNode.getInstance();
    }
  }

  /** Returns the operation once it has ended. The consumer gets each step as it begins. */
  public JsonNode follow(JsonNode operation, Consumer<String> onStep)
      throws IOException, InterruptedException {
    int shown = 0;
    long began = System.nanoTime();
    while (true) {
      JsonNode now = get("/api/v1/operations/" + operation.path("id").asLong());
      for (; shown < now.path("steps").size(); shown++) {
        onStep.accept(now.path("steps").path(shown).path("message").asText());
      }
      if (!now.path("status").asText().equals("RUNNING")) {
        return now;
      }
      // The longer it has taken, the less a late answer matters.
      Thread.sleep(
          Math.min(2000, 100 + Duration.ofNanos(System.nanoTime() - began).toMillis() / 100));
    }
  }
}
