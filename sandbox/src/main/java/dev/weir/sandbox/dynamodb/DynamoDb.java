package dev.weir.sandbox.dynamodb;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.weir.sandbox.process.Child;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.process.Loopback;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.sandbox.wire.Upstream;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Runs dynalite and stands in front of it. */
public final class DynamoDb implements HttpHandler, AutoCloseable {
  public static final String TARGET = "DynamoDB_20120810";
  public static final String STREAMS_TARGET = "DynamoDBStreams_20120810";
  private static final Set<String> TABLE_ACTIONS =
      Set.of("CreateTable", "UpdateTable", "DescribeTable", "DeleteTable");
  private static final Set<String> SINGLE_WRITES = Set.of("PutItem", "UpdateItem", "DeleteItem");

  private final Map<String, TableFront> tables = new ConcurrentHashMap<>();
  private final Random dice = new Random(0);
  private final int port = Loopback.freePort();
  private final Upstream upstream = new Upstream(Loopback.url(port));
  private final Dynalite direct = new Dynalite(Loopback.url(port));
  private final Streams streams = new Streams(direct);
  private final Child dynalite;

  public DynamoDb(Installation installation, Path folder) throws IOException {
    List<String> command =
        List.of("node", installation.dynaliteScript().toString(), String.valueOf(port));
    dynalite = Child.start("dynalite", command, folder, Map.of());
  }

  public void awaitReady() throws IOException, InterruptedException {
    dynalite.awaitPort(port);
  }

  public TableFront table(String name) {
    return tables.computeIfAbsent(name, unused -> new TableFront());
  }

  /** The table's stream, which must be switched on. */
  public ChangeStream stream(String table) {
    return streams
        .enabled(table)
        .orElseThrow(() -> new IllegalArgumentException(table + " has no stream."));
  }

  public JsonApi streamsApi() {
    return new StreamsApi(streams, this::table).api();
  }

  /** Deletes an item as its time to live would. The key is DynamoDB JSON. */
  public void expire(String table, String key) throws IOException {
    JsonNode request =
        JsonApi.object().put("TableName", table).set("Key", JsonApi.JSON.readTree(key));
    streams.record(
        request,
        () -> direct.call("DeleteItem", request),
        record ->
            record
                .putObject("userIdentity")
                .put("Type", "Service")
                .put("PrincipalId", "dynamodb.amazonaws.com"));
  }

  @Override
  public void handle(HttpExchange exchange) throws IOException {
    byte[] body = exchange.getRequestBody().readAllBytes();
    JsonNode request = JsonApi.JSON.readTree(body);
    Iterator<String> batched = request.path("RequestItems").fieldNames();
    // A batch over several tables takes the faults of its first.
    String name = batched.hasNext() ? batched.next() : request.path("TableName").asText();
    String action = JsonApi.action(exchange);
    table(name).checkAccess(action, name);
    if (action.equals("BatchWriteItem") || SINGLE_WRITES.contains(action)) {
      write(exchange, request, name);
    } else if (TABLE_ACTIONS.contains(action) && request instanceof ObjectNode table) {
      JsonApi.send(exchange, 200, streams.manage(action, table));
    } else if (request.has("TotalSegments") && happens(table(name).admitScan().throttled())) {
      throw overloaded();
    } else {
      Upstream.relay(exchange, upstream.call(exchange, body));
    }
  }

  private static AwsError overloaded() {
    return new AwsError(
        "ProvisionedThroughputExceededException",
        "The level of configured provisioned throughput for the table was exceeded.");
  }

  private void write(HttpExchange exchange, JsonNode request, String name) throws IOException {
    TableFront table = table(name);
    Faults faults = table.admit();
    if (happens(faults.serverErrors())) {
      throw new AwsError(500, "InternalServerError", "Internal server error");
    }
    JsonNode batch = request.path("RequestItems").path(name);
    ArrayNode unprocessed = JsonApi.JSON.createArrayNode();
    for (int i = batch.size() - 1; i >= 0; i--) {
      if (happens(faults.unprocessed())) {
        unprocessed.add(((ArrayNode) batch).remove(i));
      }
    }
    // DynamoDB answers with an exception when it processed no item at all.
    if (happens(faults.throttled()) || (batch.isEmpty() && !unprocessed.isEmpty())) {
      throw overloaded();
    }
    HttpResponse<byte[]> response =
        streams.record(
            request,
            () -> upstream.call(exchange, JsonApi.JSON.writeValueAsBytes(request)),
            record -> {});
    boolean applied = response.statusCode() == 200;
    if (applied) {
      table.countWrites(batch.isArray() ? batch.size() : 1);
    }
    if (happens(faults.resets())) {
      throw new IOException("Dropping the connection");
    }
    if (applied && !unprocessed.isEmpty()) {
      ObjectNode answer = JsonApi.object();
      answer.putObject("UnprocessedItems").set(name, unprocessed);
      JsonApi.send(exchange, 200, answer);
    } else {
      Upstream.relay(exchange, response);
    }
  }

  private boolean happens(double share) {
    return share > 0 && dice.nextDouble() < share;
  }

  @Override
  public void close() {
    dynalite.close();
  }
}
