package dev.weir.benchmark.merge;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.benchmark.model.Model;
import dev.weir.benchmark.model.ModelServer;
import dev.weir.sandbox.wire.JsonApi;
import java.io.UncheckedIOException;
import java.util.function.Consumer;

/**
 * Tables of made-up mails with idle streams, and a target that only counts. A source's name ends in
 * the number of its mails.
 */
final class MailModel implements Model {
  static final String TARGET = "Merged";

  /** What has come since the server started. The times are the server's, in nanoseconds. */
  record Counts(long written, long firstScan, long lastWrite) {}

  private static final String KEY = "\"PK\":{";
  private static final String MAIL_REST =
      """
      ,"title":{"S":"Your weekly reward"},"body":{"S":"%s"},"sentAt":{"N":"1772356490000"},\
      "read":{"BOOL":false},"tags":{"SS":["event","reward"]},"gifts":{"L":[\
      {"M":{"kind":{"S":"gold"},"amount":{"N":"500"}}},{"M":{"kind":{"S":"gem"},"amount":{"N":"5"}}}]}}"""
          .formatted("Thank you for playing. ".repeat(6));
  private static final String TABLE =
      """
      {"Table": {"AttributeDefinitions": [{"AttributeName": "%s", "AttributeType": "S"}],
        "KeySchema": [{"AttributeName": "%1$s", "KeyType": "HASH"}], "LatestStreamArn": "stream",
        "StreamSpecification": {"StreamEnabled": true, "StreamViewType": "NEW_IMAGE"}}}""";
  private static final String SHARDS =
      """
      {"StreamDescription": {"Shards": [
        {"ShardId": "shard", "SequenceNumberRange": {"StartingSequenceNumber": "100000000000000000000"}}]}}""";

  private long written;
  private long firstScan;
  private long lastWrite;

  @Override
  public synchronized void serve(String action, String body, Consumer<String> reply) {
    reply.accept(
        switch (action) {
          case "" -> JsonApi.JSON.valueToTree(new Counts(written, firstScan, lastWrite)).toString();
          case "DescribeTable" -> describe(body);
          case "DescribeStream" -> SHARDS;
          case "GetShardIterator" -> "{\"ShardIterator\": \"iterator\"}";
          case "GetRecords" -> "{\"Records\": [], \"NextShardIterator\": \"iterator\"}";
          case "Scan" -> scan(body);
          default -> write(body);
        });
  }

  /** Each load describes the target before it scans, and so starts the counts anew. */
  private String describe(String body) {
    if (!body.contains(TARGET)) {
      return TABLE.formatted("mailId");
    }
    written = 0;
    firstScan = 0;
    return TABLE.formatted("PK");
  }

  private String scan(String body) {
    if (firstScan == 0) {
      firstScan = System.nanoTime() - ModelServer.LATENCY.toNanos();
    }
    JsonNode request;
    try {
      request = JsonApi.JSON.readTree(body);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
    int mails = Integer.parseInt(request.path("TableName").asText().replaceFirst(".*-", ""));
    int step = request.path("TotalSegments").asInt(1);
    String after = request.at("/ExclusiveStartKey/mailId/S").asText();
    int number =
        after.isEmpty()
            ? request.path("Segment").asInt()
            : Integer.parseInt(after.split("_")[1]) + step;
    StringBuilder page = new StringBuilder(600_000).append("{\"Items\":[");
    String key = "";
    for (int count = 0; count < request.path("Limit").asInt() && number < mails; count++) {
      int user = number % 50_000;
      key = "{\"mailId\":{\"S\":\"Gift_" + number + "_UserId_" + user + "\"}";
      page.append(count == 0 ? "" : ",").append(key);
      page.append(",\"userId\":{\"S\":\"").append(user).append("\"}").append(MAIL_REST);
      number += step;
    }
    return page.append(number < mails ? "],\"LastEvaluatedKey\":" + key + "}}" : "]}").toString();
  }

  private String write(String body) {
    for (int at = body.indexOf(KEY); at >= 0; at = body.indexOf(KEY, at + 1)) {
      written++;
    }
    lastWrite = System.nanoTime();
    return "{\"UnprocessedItems\":{}}";
  }
}
