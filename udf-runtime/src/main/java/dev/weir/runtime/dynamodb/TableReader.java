package dev.weir.runtime.dynamodb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.StoreException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.dynamodb.model.DescribeStreamRequest;
import software.amazon.awssdk.services.dynamodb.model.GetShardIteratorRequest;
import software.amazon.awssdk.services.dynamodb.model.Shard;
import software.amazon.awssdk.services.dynamodb.model.StreamDescription;

/**
 * Reads tables and their streams. Items stay DynamoDB JSON, so nothing is lost in a conversion.
 * Throttling is waited out, however long it lasts, and other faults get the attempts of a write.
 * What no retry mends is a {@link StoreException}. Thread-safe.
 */
public final class TableReader implements AutoCloseable {
  /** The most requests at once. */
  public static final int CONNECTIONS = 8;

  private static final Logger LOG = LoggerFactory.getLogger(TableReader.class);
  private static final int THROTTLES_TO_A_WARNING = 30;
  private static final Map<String, StreamPositionException.Reason> REFUSALS =
      Map.of(
          "ExpiredIteratorException", StreamPositionException.Reason.ITERATOR_EXPIRED,
          "TrimmedDataAccessException", StreamPositionException.Reason.TRIMMED,
          "ResourceNotFoundException", StreamPositionException.Reason.NOT_FOUND);

  private interface Request<T> {
    T send() throws IOException;
  }

  private final OperatorConfig config;
  private final Connection connection;
  private final Consumer<String> onThrottle;
  private final Map<String, List<String>> keys = new ConcurrentHashMap<>();

  /** The consumer is told the table of each request that was throttled. */
  public TableReader(OperatorConfig config, Consumer<String> onThrottle) {
    this.config = config;
    this.onThrottle = onThrottle;
    connection =
        new Connection(config.with(OperatorConfig.MAX_IN_FLIGHT, String.valueOf(CONNECTIONS)));
  }

  public DescribedTable describe(String table) throws InterruptedException {
    DescribedTable facts = ofTable(table, () -> new DescribedTable(connection.describe(table)));
    keys.put(table, facts.keys());
    return facts;
  }

  /** The partition key first. It asks only once for each table. */
  public List<String> keysOf(String table) throws InterruptedException {
    List<String> known = keys.get(table);
    return known == null ? describe(table).keys() : known;
  }

  /** One page. The request and the answer are those of the API. */
  public JsonNode scan(String table, JsonNode request) throws InterruptedException {
    if (!connection.hasEndpoint()) {
      describe(table);
    }
    return ofTable(table, () -> connection.send("Scan", request.toString().getBytes(UTF_8)));
  }

  /** All pages of the list. */
  public List<ListedShard> shards(String table, String stream)
      throws InterruptedException, StreamPositionException {
    List<ListedShard> shards = new ArrayList<>();
    String after = null;
    do {
      DescribeStreamRequest request =
          DescribeStreamRequest.builder().streamArn(stream).exclusiveStartShardId(after).build();
      StreamDescription page =
          send(table, () -> connection.streams().describeStream(request).streamDescription());
      for (Shard shard : page.shards()) {
        shards.add(
            new ListedShard(
                shard.shardId(),
                requireNonNullElse(shard.parentShardId(), ""),
                requireNonNullElse(shard.sequenceNumberRange().startingSequenceNumber(), ""),
                requireNonNullElse(shard.sequenceNumberRange().endingSequenceNumber(), "")));
      }
      after = page.lastEvaluatedShardId();
    } while (after != null);
    return shards;
  }

  /** The type is the API's ShardIteratorType. The sequence number is empty if it needs none. */
  public String iterator(String table, String stream, String shard, String type, String sequence)
      throws InterruptedException, StreamPositionException {
    GetShardIteratorRequest request =
        GetShardIteratorRequest.builder()
            .streamArn(stream)
            .shardId(shard)
            .shardIteratorType(type)
            .sequenceNumber(sequence.isEmpty() ? null : sequence)
            .build();
    return send(table, () -> connection.streams().getShardIterator(request).shardIterator());
  }

  /** The answer of GetRecords, for an iterator that came from this reader. */
  public JsonNode records(String table, String iterator)
      throws InterruptedException, StreamPositionException {
    byte[] body =
        JsonNodeFactory.instance
            .objectNode()
            .put("ShardIterator", iterator)
            .toString()
            .getBytes(UTF_8);
    return send(table, () -> connection.sendToStreams("GetRecords", body));
  }

  /** The error for a table that cannot be read. */
  public StoreException failure(String table, String cause) {
    return new StoreException(
        "Cannot read DynamoDB table " + table + " in " + config.region() + ": " + cause);
  }

  private <T> T ofTable(String table, Request<T> request) throws InterruptedException {
    try {
      return send(table, request);
    } catch (StreamPositionException e) {
      throw failure(table, "the table does not exist.");
    }
  }

  private <T> T send(String table, Request<T> request)
      throws InterruptedException, StreamPositionException {
    int failures = 0;
    for (int attempt = 1; ; attempt++) {
      try {
        return request.send();
      } catch (SdkException | IOException e) {
        String code = ErrorClassifier.codeOf(e);
        if (REFUSALS.containsKey(code)) {
          throw new StreamPositionException(REFUSALS.get(code));
        }
        if (ErrorClassifier.isThrottling(e)) {
          // Only failures in a row count, or a long throttling would collect enough of them.
          failures = 0;
          onThrottle.accept(table);
          if (attempt % THROTTLES_TO_A_WARNING == 0) {
            LOG.warn("A read of {} has been throttled {} times: {}", table, attempt, code);
          }
        } else if (ErrorClassifier.isDenial(e)) {
          throw failure(table, "access is denied. " + ErrorClassifier.messageOf(e));
        } else if (isWrongRequest(e)) {
          throw failure(table, "DynamoDB refused the request. " + ErrorClassifier.messageOf(e));
        } else if (++failures >= config.maxAttempts()) {
          throw failure(table, failures + " attempts failed, the last with " + e);
        }
      }
      Backoff.pause(attempt);
    }
  }

  private static boolean isWrongRequest(Exception error) {
    String code = ErrorClassifier.codeOf(error);
    return code.equals("SerializationException")
        || (code.equals(ErrorClassifier.VALIDATION)
            && !ValidationErrors.isAboutKms(ErrorClassifier.messageOf(error)));
  }

  @Override
  public void close() {
    connection.close();
  }
}
