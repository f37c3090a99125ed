package dev.weir.runtime.dynamodb.table;

import dev.weir.runtime.dynamodb.DynamoDbEndpoint;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.state.Endpoint;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.streaming.api.transformations.SinkTransformation;
import org.apache.flink.streaming.api.transformations.SourceTransformation;

/** The DynamoDB sources and sinks of one job. */
public final class DynamoDbEndpoints {
  /** These keep nothing of a row, so they need not be told that a later one replaces it. */
  private static final Set<Kind> PASSING =
      Set.of(Kind.SOURCE, Kind.SINK, Kind.WRITE_GATE, Kind.LOOKUP_JOIN, Kind.ASYNC_CALL);

  private final Set<DynamoDbEndpoint> users = new LinkedHashSet<>();

  /** Finds them, and gives them the job's settings. */
  public DynamoDbEndpoints(List<Transformation<?>> steps, OperatorConfig config) {
    Set<Transformation<?>> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Transformation<?>> open = new ArrayDeque<>(steps);
    while (!open.isEmpty()) {
      Transformation<?> step = open.pop();
      if (seen.add(step)) {
        open.addAll(step.getInputs());
        if (codeOf(step) instanceof DynamoDbEndpoint) {
          users.add((DynamoDbEndpoint) codeOf(step));
        }
      }
    }
    users.forEach(user -> user.access().adopt(config));
  }

  private static Object codeOf(Transformation<?> step) {
    if (step instanceof SourceTransformation) {
      return ((SourceTransformation<?, ?, ?>) step).getSource();
    }
    return step instanceof SinkTransformation ? ((SinkTransformation<?, ?>) step).getSink() : step;
  }

  /** Asks DynamoDB, so that a wrong table fails the start and not a job that keeps restarting. */
  public void check() throws InterruptedException {
    for (DynamoDbEndpoint user : users) {
      user.check();
    }
  }

  /** Refuses a plan that would count a replaced item twice, or drop a delete. */
  public static void checkPlan(
      List<PlannedOperator> operators, Function<PlannedOperator, Position> placeOf) {
    for (PlannedOperator operator : operators) {
      Optional<Endpoint> source =
          operator.sources().stream()
              .map(PlannedOperator::table)
              .filter(Endpoint::givesPutsAndDeletes)
              .findFirst();
      if (source.isEmpty() || PASSING.contains(operator.kind())) {
        continue;
      }
      String name = source.get().name();
      throw new SqlException(
          placeOf.apply(operator),
          operator.kind() == Kind.MATERIALIZE
              ? String.format(
                  "Flink would keep a copy of each row for %s, and drop the deletes from %s that match none. Add SET 'table.exec.sink.upsert-materialize' = 'NONE';",
                  operator.table().name(), name)
              : String.format(
                  "%s would take each update from %s for another item. Declare DynamoDB's keys as the PRIMARY KEY of %s.",
                  operator.title(), name, name));
    }
  }

  /** A stream hands over from the scan, and from shard to shard, at checkpoints. */
  public static void requireCheckpoints(List<PlannedOperator> operators) {
    for (PlannedOperator operator : operators) {
      if (operator.kind() == Kind.SOURCE
          && operator.table().isDynamoDb()
          && !operator.isBounded()) {
        throw new SqlException(
            operator.table().name()
                + " reads a DynamoDB stream, which needs checkpoints. Set execution.checkpointing.interval.");
      }
    }
  }
}
