package dev.weir.runtime.script;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.call.BlockingWrite;
import dev.weir.runtime.call.ItemLayout;
import dev.weir.runtime.call.PackArguments;
import dev.weir.runtime.call.WriteFunction;
import dev.weir.runtime.function.JsonFields;
import dev.weir.runtime.function.TryEpochMillis;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.view.GatedViews;
import dev.weir.runtime.write.TableWriter;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.transformations.LegacySinkTransformation;
import org.apache.flink.streaming.api.transformations.SinkTransformation;
import org.apache.flink.table.api.EnvironmentSettings;
import org.apache.flink.table.api.bridge.java.StreamStatementSet;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A script, planned as one Flink job. */
public final class Job {
  private static final Logger LOG = LoggerFactory.getLogger(Job.class);

  private final StreamExecutionEnvironment flink;
  private final OperatorConfig config;
  private final List<ItemLayout> writes = new ArrayList<>();
  private final StreamGraph graph;

  /** Runs the script's definitions and plans its INSERTs. A fault is a {@link SqlException}. */
  public Job(StreamExecutionEnvironment flink, Script script, OperatorConfig config) {
    this.flink = flink;
    this.config = config;
    StreamTableEnvironment tables = tableEnvironment(script);
    GatedViews views = new GatedViews(tables, config, writes::add);
    StreamStatementSet inserts = tables.createStatementSet();
    for (Statement statement : script.statements()) {
      try {
        if (Script.isInsert(statement)) {
          inserts.addInsertSql(statement.textInPlace());
        } else if (GatedViews.isAboutView(statement)) {
          views.execute(statement);
        } else {
          tables.executeSql(statement.textInPlace());
        }
      } catch (RuntimeException e) {
        throw e instanceof SqlException && ((SqlException) e).hasPosition()
            ? e
            : new SqlException(statement.position(), explain(e));
      }
    }
    try {
      inserts.attachAsDataStream();
      graph = graphOfSinks();
    } catch (RuntimeException e) {
      throw new SqlException("Cannot plan the job: " + explain(e));
    }
  }

  private StreamTableEnvironment tableEnvironment(Script script) {
    StreamTableEnvironment tables;
    try {
      Configuration options = Configuration.fromMap(script.options());
      flink.configure(options);
      tables =
          StreamTableEnvironment.create(
              flink, EnvironmentSettings.newInstance().withConfiguration(options).build());
    } catch (IllegalArgumentException e) {
      throw new SqlException("Cannot apply SET: " + explain(e));
    }
    for (WriteFunction function : WriteFunction.values()) {
      tables.createTemporarySystemFunction(
          function.sqlName(), new BlockingWrite(function, config, this::ungated));
      tables.createTemporarySystemFunction(function.packName(), new PackArguments(function));
    }
    tables.createTemporarySystemFunction("json_fields", JsonFields.class);
    tables.createTemporarySystemFunction("try_epoch_millis", TryEpochMillis.class);
    return tables;
  }

  private void ungated(ItemLayout write) {
    LOG.warn(
        "A write to {} is not in a view's select list. It blocks on each row, and the optimiser may drop or repeat it.",
        write.table());
    writes.add(write);
  }

  // The exception is logged, not chained: its trace would push the summary out of the service's
  // error.
  private static String explain(RuntimeException error) {
    LOG.info("Cannot plan the script", error);
    return Causes.summary(error);
  }

  /** Only what leads to a sink: a gated view that nothing reads does not run, like any view. */
  private StreamGraph graphOfSinks() {
    List<Transformation<?>> sinks =
        flink.getTransformations().stream()
            .filter(
                step ->
                    step instanceof SinkTransformation || step instanceof LegacySinkTransformation)
            .collect(toList());
    return flink.generateStreamGraph(sinks);
  }

  /** Checks each table that the job writes to, then submits the job and returns at once. */
  public JobClient submit() throws Exception {
    Map<String, List<ItemLayout>> byTable =
        writes.stream().collect(Collectors.groupingBy(ItemLayout::table));
    byTable.forEach(
        (table, layouts) -> {
          try (TableWriter writer =
              TableWriter.open(config, table, new UnregisteredMetricsGroup())) {
            layouts.forEach(layout -> writer.keysOf(layout.shape()));
          }
        });
    return flink.executeAsync(graph);
  }
}
