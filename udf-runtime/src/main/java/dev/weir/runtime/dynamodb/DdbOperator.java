package dev.weir.runtime.dynamodb;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.operator.ItemShape;
import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.apache.ApacheHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.DynamoDbClientBuilder;
import software.amazon.awssdk.services.dynamodb.model.WriteRequest;

/** Writes to a DynamoDB table: by BatchWriteItem, or in blocking mode by PutItem. */
public final class DdbOperator implements Operator {
  public static final String TYPE = "ddb";

  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(DdbOperator.class);
  private static final int BATCH_LIMIT = 25;

  private transient @Nullable DynamoDbClient client;
  private transient @Nullable TableKeys tableKeys;
  private String table = "";
  private String region = "";
  private boolean blocking;

  @Override
  public void open(OperatorConfig config) {
    table = config.tableName();
    region = config.region();
    blocking = config.isBlocking();
    client = connect(config);
    try {
      tableKeys =
          new TableKeys(client.describeTable(describe -> describe.tableName(table)).table());
    } catch (SdkException e) {
      Outcome outcome = Failures.classify(e, name());
      if (outcome.isFinal()) {
        throw new StoreException("Cannot write to " + name() + ": " + outcome.cause());
      }
      // An outage at a start or a restart is for the writes' retries to meet.
      LOG.warn("Cannot check {} now: {}", name(), outcome.cause());
    }
  }

  private static DynamoDbClient connect(OperatorConfig config) {
    DynamoDbClientBuilder builder =
        DynamoDbClient.builder()
            .region(Region.of(config.region()))
            .httpClientBuilder(
                ApacheHttpClient.builder()
                    .maxConnections(config.maxInFlight())
                    .connectionTimeout(config.timeout())
                    .socketTimeout(config.timeout()))
            .overrideConfiguration(
                override -> override.retryStrategy(AwsRetryStrategy.doNotRetry()));
    config.get(OperatorConfig.ENDPOINT).map(URI::create).ifPresent(builder::endpointOverride);
    return builder.build();
  }

  @Override
  public List<String> keysOf(ItemShape shape) {
    if (tableKeys != null) {
      return tableKeys.keysOf(shape, name());
    }
    if (shape.fixedKeys().isEmpty()) {
      throw new StoreException(
          "Cannot learn the keys of " + name() + ": DescribeTable does not answer.");
    }
    return shape.fixedKeys();
  }

  @Override
  public Optional<String> whyUnwritable(Write write) {
    Optional<String> cause = ItemLimits.breach(write);
    return cause.isPresent() || tableKeys == null ? cause : tableKeys.indexBreach(write);
  }

  @Override
  public boolean execute(Map<String, Object> keys, Map<String, Object> values) {
    return put(new Write(keys, values)).kind() == Outcome.Kind.WRITTEN;
  }

  @Override
  public List<Outcome> executeBatch(List<Write> writes) {
    if (blocking) {
      return writes.stream().map(this::put).collect(toList());
    }
    try {
      return batchWrite(writes);
    } catch (SdkException e) {
      Outcome outcome = Failures.classify(e, name());
      if (outcome.kind() != Outcome.Kind.UNWRITABLE || writes.size() == 1) {
        return Collections.nCopies(writes.size(), outcome);
      }
      // DynamoDB refuses a whole batch for one bad item, and does not say which.
      List<Outcome> outcomes = new ArrayList<>(executeBatch(writes.subList(0, writes.size() / 2)));
      outcomes.addAll(executeBatch(writes.subList(writes.size() / 2, writes.size())));
      return outcomes;
    }
  }

  private Outcome put(Write write) {
    try {
      requireNonNull(client).putItem(put -> put.tableName(table).item(Attributes.item(write)));
      return Outcome.WRITTEN;
    } catch (SdkException e) {
      return Failures.classify(e, name());
    }
  }

  private List<Outcome> batchWrite(List<Write> writes) {
    List<WriteRequest> requests = new ArrayList<>();
    for (Write write : writes) {
      requests.add(
          WriteRequest.builder().putRequest(put -> put.item(Attributes.item(write))).build());
    }
    List<WriteRequest> unprocessed =
        requireNonNull(client)
            .batchWriteItem(batch -> batch.requestItems(Map.of(table, requests)))
            .unprocessedItems()
            .values()
            .stream()
            .flatMap(List::stream)
            .collect(toList());
    return outcomes(writes, unprocessed);
  }

  private static List<Outcome> outcomes(List<Write> writes, List<WriteRequest> unprocessed) {
    Set<String> keyNames = writes.get(0).keys().keySet();
    Set<List<Object>> left = new HashSet<>();
    for (WriteRequest request : unprocessed) {
      left.add(Attributes.identity(request.putRequest().item(), keyNames));
    }
    Outcome throttled = Outcome.throttled("DynamoDB returned it among the UnprocessedItems");
    List<Outcome> outcomes = new ArrayList<>(writes.size());
    for (Write write : writes) {
      outcomes.add(left.remove(write.identity()) ? throttled : Outcome.WRITTEN);
    }
    // An unprocessed item that matches none of ours must not pass for written.
    return left.isEmpty() ? outcomes : Collections.nCopies(writes.size(), throttled);
  }

  private String name() {
    return "DynamoDB table " + table + " in " + region;
  }

  @Override
  public int maxBatchSize() {
    return BATCH_LIMIT;
  }

  @Override
  public boolean isThreadSafe() {
    return true;
  }

  @Override
  public String getType() {
    return TYPE;
  }

  @Override
  public void close() {
    if (client != null) {
      client.close();
    }
  }
}
