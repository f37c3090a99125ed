package dev.weir.sandbox.dynamodb;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** The front's own calls to dynalite. */
final class Dynalite {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final URI server;

  Dynalite(URI server) {
    this.server = server;
  }

  /** A refusal is thrown on to the caller, whose request would have met it too. */
  JsonNode call(String action, JsonNode body) throws IOException {
    HttpRequest request =
        HttpRequest.newBuilder(server)
            .header("Content-Type", "application/x-amz-json-1.0")
            .header("X-Amz-Target", DynamoDb.TARGET + "." + action)
            // It wants the parts of a signature, and checks none.
            .header("X-Amz-Date", "20260101T000000Z")
            .header("Authorization", "AWS4-HMAC-SHA256 Credential=a, SignedHeaders=b, Signature=c")
            .POST(HttpRequest.BodyPublishers.ofByteArray(JsonApi.JSON.writeValueAsBytes(body)))
            .build();
    try {
      HttpResponse<byte[]> response = client.send(request, HttpResponse.BodyHandlers.ofByteArray());
      JsonNode answer = JsonApi.JSON.readTree(response.body());
      if (response.statusCode() != 200) {
        throw new AwsError(
            response.statusCode(), answer.path("__type").asText(), answer.path("message").asText());
      }
      return answer;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("The sandbox is stopping");
    }
  }

  /** The items that exist under the keys. */
  List<JsonNode> items(String table, Collection<JsonNode> keys) throws IOException {
    ObjectNode first = JsonApi.object();
    first.putObject(table).put("ConsistentRead", true).putArray("Keys").addAll(keys);
    List<JsonNode> items = new ArrayList<>();
    for (JsonNode asked = first; !asked.isEmpty(); ) {
      JsonNode answer = call("BatchGetItem", JsonApi.object().set("RequestItems", asked));
      answer.path("Responses").path(table).forEach(items::add);
      asked = answer.path("UnprocessedKeys");
    }
    return items;
  }
}
