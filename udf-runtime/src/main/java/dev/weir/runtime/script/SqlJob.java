package dev.weir.runtime.script;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.call.BlockingWrite;
import dev.weir.runtime.call.ItemLayout;
import dev.weir.runtime.call.PackArguments;
import dev.weir.runtime.call.WriteFunction;
import dev.weir.runtime.dynamodb.table.DynamoDbEndpoints;
import dev.weir.runtime.extension.StreamViews;
import dev.weir.runtime.flink.GuardedParser;
import dev.weir.runtime.flink.InterceptingModule;
import dev.weir.runtime.flink.RecordingPlanner;
import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.flink.plan.PlanAdapter;
import dev.weir.runtime.flink.plan.SharedSteps;
import dev.weir.runtime.function.JsonElements;
import dev.weir.runtime.function.JsonField;
import dev.weir.runtime.function.JsonFields;
import dev.weir.runtime.function.JsonProblem;
import dev.weir.runtime.function.JsonWith;
import dev.weir.runtime.function.TryEpochMillis;
import dev.weir.runtime.function.TryTimeMillis;
import dev.weir.runtime.graph.NamedJob;
import dev.weir.runtime.iceberg.catalog.IcebergTables;
import dev.weir.runtime.iceberg.commit.Committers;
import dev.weir.runtime.migration.MigrationInstaller;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.view.GatedViews;
import dev.weir.runtime.write.TableWriter;
import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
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
public final class SqlJob {
  private static final Logger LOG = LoggerFactory.getLogger(SqlJob.class);

  private final StreamExecutionEnvironment flink;
  private final OperatorConfig config;
  private final List<ItemLayout> writes = new ArrayList<>();
  private final GatedViews views;
  private final NamedJob named;
  private final DynamoDbEndpoints dynamoDb;
  private final IcebergTables iceberg;

  /** Runs the script's definitions and plans its INSERTs. A fault is a {@link SqlException}. */
  public SqlJob(
      StreamExecutionEnvironment flink,
      Script script,
      OperatorConfig config,
      PlanningContext context) {
    this.flink = flink;
    this.config = config;
    FlinkErrors errors = new FlinkErrors(script, context::redact);
    StreamTableEnvironment tables = tableEnvironment(script, errors);

    RecordingPlanner planner =
        new RecordingPlanner(tables, trees -> beforeOptimising(script, trees));
    GuardedParser.of(tables).add(new OperationGuard(tables)::admit);
    context.prepare(tables);
    iceberg = new IcebergTables(tables, context.icebergMode(), context.connectors(), errors::at);
    tables.loadModule(
        "weir-connectors",
        new InterceptingModule(iceberg, table -> context.resolve(tables, table), null));
    views = new GatedViews(tables, config, writes::add);
    StreamViews streamViews = new StreamViews(tables);
    StreamStatementSet inserts = tables.createStatementSet();
    for (Statement statement : script.statements()) {
      try {
        if (iceberg.isDone(statement)
            || context.intercept(tables, statement)
            || streamViews.define(statement)) {
          continue;
        }
        if (Script.isInsert(statement)) {
          inserts.addInsertSql(statement.text());
        } else if (GatedViews.isAboutView(statement)) {
          views.execute(statement);
        } else {
          tables.executeSql(statement.text());
        }
      } catch (Throwable e) {
        // Flink's planner throws checked exceptions that it does not declare, and Errors.
        throw errors.in(statement, e);
      }
    }
    iceberg.evolve();
    PlanAdapter plan;
    try {
      inserts.attachAsDataStream();
      plan = new PlanAdapter(tables, planner.translations());
      named = new NamedJob(plan, script.ids(), this::graphOfSinks);
    } catch (Throwable e) {
      throw errors.inJob(tables, e);
    }
    MigrationInstaller.install(named, plan, script.migrations());
    Committers.check(named);
    DynamoDbEndpoints.checkPlan(
        named.operators(), operator -> script.inserts().get(operator.insert()).position());
    dynamoDb = new DynamoDbEndpoints(flink.getTransformations(), config);
  }

  /** A view with a gate is translated before the script's end, and needs its tables by then. */
  private void beforeOptimising(Script script, List<Reflected> trees) {
    iceberg.evolve();
    if (script.ids().sharesSteps()) {
      SharedSteps.apply(trees);
    }
  }

  /** The places of the calls that have a gate, and for each whether its rows reach a sink. */
  public Map<Position, Boolean> gatedCalls() {
    Map<Position, Boolean> calls = new HashMap<>();
    views
        .gates()
        .forEach(
            (gate, places) ->
                places.forEach(
                    place -> calls.put(place, named.graph().getStreamNode(gate.getId()) != null)));
    return calls;
  }

  /** The graph as it is to run. */
  public StreamGraph graph() {
    Committers.install(named);
    return named.graph();
  }

  public IcebergTables iceberg() {
    return iceberg;
  }

  public NamedJob named() {
    return named;
  }

  private StreamTableEnvironment tableEnvironment(Script script, FlinkErrors errors) {
    StreamTableEnvironment tables;
    try {
      tables = configured(flink, script.options());
    } catch (RuntimeException e) {
      throw errors.inSettings(e, option -> configured(new StreamExecutionEnvironment(), option));
    }
    for (WriteFunction function : WriteFunction.values()) {
      tables.createTemporarySystemFunction(
          function.sqlName(), new BlockingWrite(function, config, this::ungated));
      tables.createTemporarySystemFunction(function.packName(), new PackArguments(function));
    }
    tables.createTemporarySystemFunction("json_fields", JsonFields.class);
    tables.createTemporarySystemFunction("json_field", JsonField.class);
    tables.createTemporarySystemFunction("json_problem", JsonProblem.class);
    tables.createTemporarySystemFunction("json_elements", JsonElements.class);
    tables.createTemporarySystemFunction("json_with", JsonWith.class);
    tables.createTemporarySystemFunction("try_epoch_millis", TryEpochMillis.class);
    tables.createTemporarySystemFunction("try_time_millis", TryTimeMillis.class);
    return tables;
  }

  private static StreamTableEnvironment configured(
      StreamExecutionEnvironment flink, Map<String, String> settings) {
    Configuration options = Configuration.fromMap(settings);
    flink.configure(options);
    return StreamTableEnvironment.create(
        flink, EnvironmentSettings.newInstance().withConfiguration(options).build());
  }

  private void ungated(ItemLayout write) {
    LOG.warn(
        "A write to {} is not in a view's select list. It blocks on each row, and the optimiser may drop or repeat it.",
        write.table());
    writes.add(write);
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

  /** Checks each DynamoDB table that the job uses, then submits the job and returns at once. */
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
    dynamoDb.check();
    return flink.executeAsync(graph());
  }
}
