package dev.weir.runtime;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.SettingException;
import dev.weir.runtime.script.Causes;
import dev.weir.runtime.script.JobSettings;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.ScriptSource;
import dev.weir.runtime.script.Secrets;
import dev.weir.runtime.script.SqlJob;
import dev.weir.sql.SqlException;
import dev.weir.template.Template;
import dev.weir.template.TemplateException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.slf4j.LoggerFactory;

/** Runs a script on an embedded Flink until it ends. This is what {@code weir run} starts. */
public final class LocalRunner {
  /** A script's own SET goes before these. */
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "parallelism.default", "1",
          // Iceberg and exactly-once Kafka sinks commit only at checkpoints.
          "execution.checkpointing.interval", "10 s",
          "execution.checkpointing.storage", "filesystem",
          "execution.checkpointing.dir",
              Path.of(System.getProperty("java.io.tmpdir"), "weir-checkpoints").toUri().toString(),
          "restart-strategy.type", "none",
          "rest.bind-address", "127.0.0.1",
          "jobmanager.bind-host", "127.0.0.1",
          "taskmanager.bind-host", "127.0.0.1");

  private static final String PARAMETER = "param.";

  private LocalRunner() {}

  /**
   * Takes {@link ScriptRunner}'s arguments, and {@code --param.NAME=VALUE} for each placeholder.
   */
  public static void main(String[] args) {
    int status = 0;
    try {
      Map<String, String> settings = JobSettings.parameters(args);
      Map<String, String> values = new HashMap<>();
      settings.forEach(
          (key, value) -> {
            if (key.startsWith(PARAMETER)) {
              values.put(key.substring(PARAMETER.length()), value);
            }
          });
      settings.keySet().removeIf(key -> key.startsWith(PARAMETER));
      OperatorConfig config = JobSettings.merge(settings, Map.of(), System.getenv());
      String script = Template.ofScript(ScriptSource.read(config)).render(values, Map.of()).sql();
      start(script, config).getJobExecutionResult().get();
    } catch (SqlException | TemplateException | SettingException e) {
      System.err.println(e.getMessage());
      status = 2;
    } catch (Exception e) {
      LoggerFactory.getLogger(LocalRunner.class).info("The job failed", e);
      System.err.println("The job failed: " + Causes.root(e));
      status = 1;
    }
    System.exit(status);
  }

  /** Starts the script on a cluster of its own, which ends with the job. */
  public static JobClient start(String script, OperatorConfig config) throws Exception {
    StreamExecutionEnvironment flink =
        StreamExecutionEnvironment.createLocalEnvironment(Configuration.fromMap(DEFAULTS));
    Script parsed = new Script(script);
    return new SqlJob(flink, parsed, config, Secrets.of(parsed, config)).submit();
  }
}
