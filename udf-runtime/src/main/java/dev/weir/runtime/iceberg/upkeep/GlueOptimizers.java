package dev.weir.runtime.iceberg.upkeep;

import java.time.Duration;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.aws.AwsClientFactories;
import org.apache.iceberg.aws.AwsProperties;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.model.EntityNotFoundException;
import software.amazon.awssdk.services.glue.model.TableOptimizer;
import software.amazon.awssdk.services.glue.model.TableOptimizerType;

/** Asks Glue which of a table's upkeep it does itself. */
final class GlueOptimizers {
  private static final Logger LOG = LoggerFactory.getLogger(GlueOptimizers.class);
  private static final Duration ASK_EVERY = Duration.ofMinutes(15);
  private static final Map<Task, TableOptimizerType> TYPES =
      Map.of(
          Task.COMPACTION, TableOptimizerType.COMPACTION,
          Task.EXPIRY, TableOptimizerType.RETENTION,
          Task.ORPHAN_REMOVAL, TableOptimizerType.ORPHAN_FILE_DELETION);

  private Table table;
  private final Set<Task> tasks;
  private Set<Task> enabled = Set.of();
  private long askAtMillis;
  private boolean warned;

  GlueOptimizers(Table table, Set<Task> tasks) {
    this.table = table;
    this.tasks = tasks;
  }

  void use(Table reloaded) {
    table = reloaded;
  }

  /**
   * While the role may not ask, the last answer holds, and before the first no optimizer counts.
   * Any other error is thrown, and the next call asks again.
   */
  Set<Task> enabled(long nowMillis) {
    String catalog = ((HasTableOperations) table).operations().getClass().getSimpleName();
    if (catalog.equals("GlueTableOperations") && nowMillis >= askAtMillis) {
      try {
        enabled = ask();
      } catch (RuntimeException e) {
        if (!isDenial(e)) {
          throw new IllegalStateException(
              "It is unknown whether Glue's optimizers keep " + table.name() + ", so upkeep waits.",
              e);
        }
        if (!warned) {
          LOG.warn(
              "It is unknown whether Glue's optimizers keep {} ({}), so upkeep goes on. The job's"
                  + " role needs glue:GetTableOptimizer to find out.",
              table.name(),
              e.getClass().getSimpleName());
        }
        warned = true;
      }
      askAtMillis = nowMillis + ASK_EVERY.toMillis();
    }
    return enabled;
  }

  private static boolean isDenial(RuntimeException e) {
    AwsErrorDetails error =
        e instanceof AwsServiceException ? ((AwsServiceException) e).awsErrorDetails() : null;
    return error != null && String.valueOf(error.errorCode()).startsWith("AccessDenied");
  }

  private Set<Task> ask() {
    // The Glue catalog hands all its properties to the table's file IO.
    Map<String, String> properties = table.io().properties();
    String[] path = table.name().split("\\.", -1);
    String database = path[path.length - 2];
    String name = path[path.length - 1];
    try (GlueClient glue = AwsClientFactories.from(properties).glue()) {
      // This call, unlike the others of Glue, has no default for the catalog.
      String catalog =
          Optional.ofNullable(properties.get(AwsProperties.GLUE_CATALOG_ID))
              .orElseGet(
                  () ->
                      glue.getTable(r -> r.databaseName(database).name(name)).table().catalogId());
      Set<Task> found = EnumSet.noneOf(Task.class);
      for (Task task : tasks) {
        try {
          TableOptimizer optimizer =
              glue.getTableOptimizer(
                      r ->
                          r.catalogId(catalog)
                              .databaseName(database)
                              .tableName(name)
                              .type(TYPES.get(task)))
                  .tableOptimizer();
          if (optimizer != null
              && optimizer.configuration() != null
              && Boolean.TRUE.equals(optimizer.configuration().enabled())) {
            found.add(task);
          }
        } catch (EntityNotFoundException e) {
          LOG.debug("{} has no optimizer for {}.", table.name(), task);
        }
      }
      return found;
    }
  }
}
