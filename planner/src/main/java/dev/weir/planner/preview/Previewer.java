package dev.weir.planner.preview;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.Preview;
import dev.weir.planner.protocol.PreviewRequest;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.Causes;
import dev.weir.runtime.script.SqlJob;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.table.types.logical.RowType;
import org.jspecify.annotations.Nullable;

/** Runs a script on an embedded Flink, and holds what came out against what was expected. */
public final class Previewer {
  private static final Map<String, String> CLUSTER =
      Map.of(
          "parallelism.default", "1",
          "execution.checkpointing.interval", "10 ms",
          "execution.buffer-timeout.interval", "0 ms",
          "restart-strategy.type", "none",
          "taskmanager.memory.network.min", "16m",
          "taskmanager.memory.network.max", "16m",
          "rest.bind-address", "127.0.0.1",
          "jobmanager.bind-host", "127.0.0.1",
          "taskmanager.bind-host", "127.0.0.1",
          "taskmanager.host", "127.0.0.1");

  private Previewer() {}

  public static Preview preview(PreviewRequest request) {
    try (PreviewSession session = new PreviewSession(request)) {
      Map<String, String> properties = new HashMap<>(request.properties());
      properties.put(OperatorConfig.OPERATOR, InMemoryOperator.TYPE);
      properties.put(InMemoryOperator.SESSION, session.id());
      CheckResult checked =
          Checker.check(
              new PlanRequest.Script(request.sql(), "", properties, 1),
              StreamExecutionEnvironment.createLocalEnvironment(Configuration.fromMap(CLUSTER)),
              session);
      if (checked.planned() == null) {
        return Preview.failed(checked.errors().isEmpty() ? unseen(checked) : checked.errors());
      }
      session.checkInputs();
      SqlJob job = checked.planned().job();
      List<String> real = StandIns.missingIn(job.named().graph());
      if (!real.isEmpty()) {
        return Preview.failed(
            List.of(
                Finding.error(
                    "not_checked",
                    null,
                    "The job was not run, because Weir has no stand-in for "
                        + String.join(", ", real)
                        + ", and a preview touches nothing real.")));
      }
      session.readers().bulkRegister(StandIns.countFeeders(job.named().graph()));
      job.submit().getJobExecutionResult().get();
      Map<String, Preview.Sink> sinks = new TreeMap<>();
      session.sinks().forEach((name, table) -> sinks.put(name, table.result()));
      Map<String, List<Map<String, @Nullable Object>>> items = new TreeMap<>();
      session
          .dynamoDbTables()
          .forEach(
              table ->
                  items.put(
                      table,
                      session.itemsOf(table).values().stream().map(Previewer::legible).toList()));
      return new Preview(List.of(), sinks, items, differences(request.expected(), session, items));
    } catch (SqlException e) {
      return Preview.failed(List.of(Finding.error("bad_rows", null, e.reason())));
    } catch (Exception e) {
      return Preview.failed(
          List.of(
              Finding.error(
                  "job_failed",
                  null,
                  "The job failed: " + Checker.redact(Causes.root(e), request.sql()))));
    }
  }

  /** What a plan only warns of stops a preview. */
  private static List<Finding> unseen(CheckResult checked) {
    return checked.findings().stream()
        .filter(finding -> finding.code().equals("not_checked"))
        .map(
            finding ->
                new Finding(
                    Finding.Severity.ERROR,
                    finding.code(),
                    finding.line(),
                    finding.column(),
                    finding.message()))
        .toList();
  }

  private static List<String> differences(
      PreviewRequest.Expected expected,
      PreviewSession session,
      Map<String, List<Map<String, @Nullable Object>>> items) {
    List<String> lines = new ArrayList<>();
    expected
        .sinks()
        .forEach(
            (name, rows) ->
                lines.addAll(
                    RowDiff.unordered(
                        name,
                        typed(rows, name, session),
                        find(name, session.sinks()).result().rows())));
    lines.addAll(ordered("the changelog", expected.changelogs(), Preview.Sink::changelog, session));
    lines.addAll(
        ordered(
            "the retract changelog",
            expected.retractChangelogs(),
            Preview.Sink::retractChangelog,
            session));
    expected
        .dynamodb()
        .forEach(
            (name, rows) ->
                lines.addAll(RowDiff.unordered("DynamoDB table " + name, rows, find(name, items))));
    return lines;
  }

  private static List<String> ordered(
      String title,
      Map<String, List<Map<String, @Nullable Object>>> expected,
      Function<Preview.Sink, List<Map<String, @Nullable Object>>> actual,
      PreviewSession session) {
    List<String> lines = new ArrayList<>();
    expected.forEach(
        (name, rows) ->
            lines.addAll(
                RowDiff.ordered(
                    title + " of " + name,
                    typed(rows, name, session),
                    actual.apply(find(name, session.sinks()).result()))));
    return lines;
  }

  /** Through the columns' types, so that any spelling of a value stands for it. */
  private static List<Map<String, @Nullable Object>> typed(
      List<Map<String, @Nullable Object>> rows, String sink, PreviewSession session) {
    RowType columns = find(sink, session.sinks()).type();
    RowType optional =
        new RowType(
            columns.getFields().stream()
                .map(field -> new RowType.RowField(field.getName(), field.getType().copy(true)))
                .toList());
    List<Map<String, @Nullable Object>> typed = new ArrayList<>();
    for (Map<String, @Nullable Object> row : rows) {
      Map<String, @Nullable Object> given = new LinkedHashMap<>(row);
      given.remove(PreviewRequest.KIND);
      Map<String, @Nullable Object> values =
          JsonConverter.fromRow(
              JsonConverter.toRow(given, optional, sink + ", expected row " + (typed.size() + 1)),
              optional);
      Map<String, @Nullable Object> result = new LinkedHashMap<>(row);
      given.keySet().forEach(column -> result.put(column, values.get(column)));
      typed.add(result);
    }
    return typed;
  }

  private static <T> T find(String name, Map<String, T> tables) {
    return Optional.ofNullable(tables.get(name))
        .orElseThrow(
            () ->
                new SqlException(
                    "Rows are expected in "
                        + name
                        + ", but the script writes only to "
                        + tables.keySet()
                        + "."));
  }

  private static Map<String, @Nullable Object> legible(Map<?, ?> item) {
    Map<String, @Nullable Object> attributes = new LinkedHashMap<>();
    item.forEach((name, value) -> attributes.put(name.toString(), legibleValue(value)));
    return attributes;
  }

  private static @Nullable Object legibleValue(@Nullable Object value) {
    if (value instanceof List<?> list) {
      return list.stream().map(Previewer::legibleValue).toList();
    }
    if (value instanceof Map<?, ?> map) {
      return legible(map);
    }
    return value instanceof byte[] ? JsonConverter.textOf(value) : value;
  }
}
