package dev.weir.runtime.dynamodb;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.operator.ItemShape;
import dev.weir.runtime.operator.Operator;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.dynamodb.model.TableDescription;

/** Writes to a DynamoDB table: by BatchWriteItem, or in blocking mode one item at a time. */
public final class DdbOperator implements Operator {
  public static final String TYPE = "ddb";

  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(DdbOperator.class);
  private static final int BATCH_LIMIT = 25;
  private static final Duration PATIENCE_AT_START = Duration.ofMinutes(1);

  private transient @Nullable Connection connection;
  private transient @Nullable TableKeys tableKeys;
  private final Set<String> typed = ConcurrentHashMap.newKeySet();
  private String table = "";
  private String name = "";
  private boolean blocking;

  @Override
  public void open(OperatorConfig config) {
    table = config.tableName();
    name = "DynamoDB table " + table + " in " + config.region();
    blocking = config.isBlocking();
    connection = new Connection(config);
    try {
      tableKeys = new TableKeys(describe(connection));
    } catch (SdkException e) {
      Outcome outcome = ErrorClassifier.classify(e, name, typed);
      // With no endpoint, the request never left: there are no credentials, or no valid region.
      if (ErrorClassifier.isRefusal(e) || !connection.hasEndpoint()) {
        throw new StoreException("Cannot write to " + name + ": " + outcome.cause());
      }
      // An outage at a start or a restart is for the writes' retries to meet.
      LOG.warn("Cannot check {} now: {}", name, outcome.cause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new StoreException("Cannot write to " + name + ": the job is stopping.");
    }
  }

  /** Every subtask asks at once, so this can be throttled too. */
  private TableDescription describe(Connection open) throws InterruptedException {
    Instant deadline = Instant.now().plus(PATIENCE_AT_START);
    for (int attempt = 1; ; attempt++) {
      try {
        return open.describe(table).table();
      } catch (SdkException e) {
        if (!ErrorClassifier.isThrottling(e) || Instant.now().isAfter(deadline)) {
          throw e;
        }
        LOG.warn("DescribeTable is throttled, so {} is not open yet", name);
      }
      Backoff.pause(attempt);
    }
  }

  @Override
  public List<String> keysOf(ItemShape shape) {
    typed.addAll(shape.attributes().keySet());
    if (tableKeys != null) {
      return tableKeys.keysOf(shape, name);
    }
    if (shape.fixedKeys().isEmpty()) {
      throw new StoreException(
          "Cannot learn the keys of " + name + ": DescribeTable does not answer.");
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
    return writeAlone(new Write(keys, values)).kind() == Outcome.Kind.WRITTEN;
  }

  @Override
  public List<Outcome> executeBatch(List<Write> writes) {
    if (blocking) {
      return writes.stream().map(this::writeAlone).collect(toList());
    }
    try {
      JsonNode answer =
          requireNonNull(connection).send("BatchWriteItem", ItemJson.batchWriteItem(table, writes));
      return outcomes(writes, answer.path("UnprocessedItems"));
    } catch (SdkException | IOException e) {
      Outcome outcome = ErrorClassifier.classify(e, name, typed);
      if (!ErrorClassifier.mayBeAboutPart(e) || writes.size() == 1) {
        return Collections.nCopies(writes.size(), outcome);
      }
      // DynamoDB refuses a whole batch for one bad item, and does not say which.
      List<Outcome> outcomes = new ArrayList<>(executeBatch(writes.subList(0, writes.size() / 2)));
      outcomes.addAll(executeBatch(writes.subList(writes.size() / 2, writes.size())));
      return outcomes;
    }
  }

  private Outcome writeAlone(Write write) {
    try {
      requireNonNull(connection)
          .send(write.isDeletion() ? "DeleteItem" : "PutItem", ItemJson.single(table, write));
      return Outcome.WRITTEN;
    } catch (SdkException | IOException e) {
      return ErrorClassifier.classify(e, name, typed);
    }
  }

  private static List<Outcome> outcomes(List<Write> writes, JsonNode unprocessed) {
    if (unprocessed.isEmpty()) {
      return Collections.nCopies(writes.size(), Outcome.WRITTEN);
    }
    Set<List<Object>> left = new HashSet<>();
    for (JsonNode request : unprocessed.elements().next()) {
      JsonNode item =
          request.at(request.has("PutRequest") ? "/PutRequest/Item" : "/DeleteRequest/Key");
      left.add(Attributes.keyOf(item, writes.get(0).keys().keySet()).identity());
    }
    Outcome throttled = Outcome.throttled("DynamoDB returned it among the UnprocessedItems");
    List<Outcome> outcomes = new ArrayList<>(writes.size());
    for (Write write : writes) {
      outcomes.add(left.remove(write.identity()) ? throttled : Outcome.WRITTEN);
    }
    // An unprocessed item that matches none of ours must not pass for written.
    return left.isEmpty() ? outcomes : Collections.nCopies(writes.size(), throttled);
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
    if (connection != null) {
      connection.close();
    }
  }
}
