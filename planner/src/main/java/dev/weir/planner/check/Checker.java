package dev.weir.planner.check;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.offline.OfflineContext;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.runtime.flink.ConnectorInterceptor;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.SettingException;
import dev.weir.runtime.script.Causes;
import dev.weir.runtime.script.JobSettings;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import dev.weir.sql.RuntimeJar;
import dev.weir.sql.ScriptLimits;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** Plans a script as the job would, and gathers the findings. */
public final class Checker {
  private Checker() {}

  /** As for a job on Managed Flink with the real connectors. */
  public static CheckResult check(PlanRequest.Script given) {
    return check(given, Lake.UNSEEN);
  }

  public static CheckResult check(PlanRequest.Script given, Lake lake) {
    return checkQuickly(given, lake, script -> {});
  }

  /** For the script that wrote the state: a SET that is refused today says nothing about that. */
  public static CheckResult checkEarlier(PlanRequest.Script given, Lake lake) {
    return checkQuickly(given, lake, SettableKeys::unsetRefused);
  }

  public static CheckResult check(
      PlanRequest.Script given, StreamExecutionEnvironment flink, ConnectorInterceptor connectors) {
    return check(given, flink, connectors, Lake.UNSEEN, script -> {});
  }

  /** Takes the passwords that the script has as literals out of a message. */
  public static String redact(String message, String script) {
    return LiteralSecrets.hiding(script).apply(message);
  }

  private static CheckResult checkQuickly(
      PlanRequest.Script given, Lake lake, Consumer<Script> adjust) {
    // Splitting long generated methods takes much of a plan's time, and little of that code is
    // compiled. Where some is, and is too long for the JVM, the plan is made again as the job
    // would.
    CheckResult quick =
        check(
            given,
            cluster(
                given,
                Map.of("table.generated-code.max-length", String.valueOf(Integer.MAX_VALUE))),
            ConnectorInterceptor.REAL,
            lake,
            adjust);
    return quick.errors().stream().anyMatch(error -> error.message().contains("64 KB"))
        ? check(given, cluster(given, Map.of()), ConnectorInterceptor.REAL, lake, adjust)
        : quick;
  }

  private static StreamExecutionEnvironment cluster(
      PlanRequest.Script given, Map<String, String> more) {
    Map<String, String> settings = new HashMap<>(more);
    settings.put("parallelism.default", String.valueOf(given.parallelism()));
    settings.put("execution.checkpointing.interval", "1 min");
    return new StreamExecutionEnvironment(Configuration.fromMap(settings));
  }

  private static CheckResult check(
      PlanRequest.Script given,
      StreamExecutionEnvironment flink,
      ConnectorInterceptor connectors,
      Lake lake,
      Consumer<Script> adjust) {
    List<Finding> findings = new ArrayList<>();
    UnaryOperator<String> redact = LiteralSecrets.hiding(given.sql());
    try (OfflineContext offline = new OfflineContext(connectors, lake)) {
      try {
        ScriptLimits.check(given.sql());
        Script script = new Script(given.sql() + given.addendum());
        offline.runOn(RuntimeJar.namedIn(given.sql()));
        adjust.accept(script);
        findings.addAll(SettableKeys.check(script));
        findings.addAll(LiteralSecrets.warnings(script));
        if (!Finding.errorsAmong(findings).isEmpty()) {
          return new CheckResult(findings, null, null, offline.lake().wanted());
        }
        SqlJob job = new SqlJob(flink, script, config(given.properties()), offline);
        CheckResult.Planned planned =
            new CheckResult.Planned(script, job, offline.assumedTables(), offline.lake());
        findings.addAll(offline.findings());
        findings.addAll(ScriptWarnings.of(planned));
        // A script that has run before must not be kept from running again.
        IcebergChecks.of(planned).stream()
            .distinct()
            .forEach(trap -> findings.add(lake.rollback() ? trap.asWarning() : trap));
        if (connectors == ConnectorInterceptor.REAL && !job.iceberg().renames().isEmpty()) {
          secondStart(given, script, offline).ifPresent(findings::add);
        }
        return new CheckResult(findings, planned, null, offline.lake().wanted());
      } catch (SqlException e) {
        findings.addAll(offline.findings());
        Optional<String> blindSpot = offline.blindSpotOf(e);
        findings.add(
            blindSpot.isPresent()
                ? Finding.warning(
                    "not_checked",
                    e.position().orElse(null),
                    blindSpot.get() + " The rest of the script is not checked.")
                : ErrorMessages.of(e.position().orElse(null), redact.apply(e.reason())));
        return new CheckResult(
            findings,
            null,
            blindSpot
                .map(reason -> e.position().map(place -> place + ": ").orElse("") + reason)
                .orElse(null),
            offline.lake().wanted());
      } catch (SettingException e) {
        findings.add(Finding.error("bad_property", null, requireNonNull(e.getMessage())));
      } catch (StackOverflowError e) {
        findings.add(ErrorMessages.of(null, Causes.TOO_DEEP));
      }
      return new CheckResult(findings, null, null, offline.lake().wanted());
    }
  }

  /** What stands before a table's new name may find no table the next time. */
  private static Optional<Finding> secondStart(
      PlanRequest.Script given, Script script, OfflineContext offline) {
    try {
      new SqlJob(cluster(given, Map.of()), script, config(given.properties()), offline);
      return Optional.empty();
    } catch (SqlException e) {
      return Optional.of(
          Finding.warning(
              "fails_at_next_start",
              e.position().orElse(null),
              "a script runs at each start, and at the second this fails: "
                  + redact(e.reason(), given.sql())));
    }
  }

  /** The table is a property and not part of the script, so a script alone is planned without. */
  private static OperatorConfig config(Map<String, String> properties) {
    return JobSettings.merge(properties, Map.of(OperatorConfig.TABLE, "ddb_write"), Map.of());
  }
}
