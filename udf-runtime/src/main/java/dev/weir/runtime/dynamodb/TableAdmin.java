package dev.weir.runtime.dynamodb;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeDefinition;
import software.amazon.awssdk.services.dynamodb.model.BillingMode;
import software.amazon.awssdk.services.dynamodb.model.CreateTableRequest;
import software.amazon.awssdk.services.dynamodb.model.KeySchemaElement;
import software.amazon.awssdk.services.dynamodb.model.KeyType;
import software.amazon.awssdk.services.dynamodb.model.ResourceInUseException;
import software.amazon.awssdk.services.dynamodb.model.ResourceNotFoundException;
import software.amazon.awssdk.services.dynamodb.model.ScalarAttributeType;
import software.amazon.awssdk.services.dynamodb.model.TableStatus;

/** Creates and deletes the table that the settings name, and waits until DynamoDB has done so. */
public final class TableAdmin {
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  /** One look at the table, and the call that it needs next. True when nothing is left to do. */
  private interface Step {
    boolean take(DynamoDbClient client, Optional<TableStatus> status);
  }

  private final OperatorConfig config;
  private final String table;

  public TableAdmin(OperatorConfig config) {
    this.config = config;
    table = config.tableName();
  }

  /** An on-demand table with one or two string keys, unless there is one of that name. */
  public void create(List<String> keys) {
    List<KeySchemaElement> schema = new ArrayList<>();
    List<AttributeDefinition> types = new ArrayList<>();
    for (String key : keys) {
      KeyType role = schema.isEmpty() ? KeyType.HASH : KeyType.RANGE;
      schema.add(KeySchemaElement.builder().attributeName(key).keyType(role).build());
      types.add(
          AttributeDefinition.builder()
              .attributeName(key)
              .attributeType(ScalarAttributeType.S)
              .build());
    }
    CreateTableRequest request =
        CreateTableRequest.builder()
            .tableName(table)
            .billingMode(BillingMode.PAY_PER_REQUEST)
            .keySchema(schema)
            .attributeDefinitions(types)
            .build();
    repeat(
        "create",
        (client, status) -> {
          if (status.isEmpty()) {
            client.createTable(request);
          }
          return status.filter(TableAdmin::isSteady).isPresent();
        });
  }

  public void delete() {
    repeat(
        "delete",
        (client, status) -> {
          if (status.filter(TableAdmin::isSteady).isPresent()) {
            client.deleteTable(delete -> delete.tableName(table));
          }
          return status.isEmpty();
        });
  }

  private static boolean isSteady(TableStatus status) {
    return status != TableStatus.CREATING && status != TableStatus.DELETING;
  }

  private void repeat(String verb, Step step) {
    String failure =
        "Cannot " + verb + " DynamoDB table " + table + " in " + config.region() + ": ";
    Instant deadline = Instant.now().plus(PATIENCE);
    try (Connection connection = new Connection(config)) {
      for (int tries = 0; !isDone(connection, step); tries++) {
        if (Instant.now().isAfter(deadline)) {
          throw new StoreException(
              failure + "it is not done after " + PATIENCE.toMinutes() + " minutes.");
        }
        Backoff.pause(tries);
      }
    } catch (SdkException e) {
      throw new StoreException(failure + e.getMessage());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new StoreException(failure + "the job is stopping.");
    }
  }

  private boolean isDone(Connection connection, Step step) {
    try {
      return step.take(connection.tables(), statusOf(connection));
    } catch (ResourceInUseException | ResourceNotFoundException e) {
      // DescribeTable may lag behind the last call.
      return false;
    } catch (SdkException e) {
      // Also what DynamoDB says while too many tables are being created or deleted.
      if (ErrorClassifier.isThrottling(e)) {
        return false;
      }
      throw e;
    }
  }

  private Optional<TableStatus> statusOf(Connection connection) {
    try {
      return Optional.of(connection.describe(table).table().tableStatus());
    } catch (ResourceNotFoundException e) {
      return Optional.empty();
    }
  }
}
