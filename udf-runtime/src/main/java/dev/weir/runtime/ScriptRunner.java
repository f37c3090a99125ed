package dev.weir.runtime;

import dev.weir.runtime.dynamodb.table.DynamoDbEndpoints;
import dev.weir.runtime.file.FileTable;
import dev.weir.runtime.health.HealthSignals;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.script.JobSettings;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.ScriptSource;
import dev.weir.runtime.script.Secrets;
import dev.weir.runtime.script.SqlJob;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.configuration.DeploymentOptions;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** The JAR's main class, for Managed Flink and for {@code flink run}. */
public final class ScriptRunner {
  private ScriptRunner() {}

  /** Never exits the JVM, which on Managed Flink is the job manager's. */
  public static void main(String[] args) throws Exception {
    StreamExecutionEnvironment flink = StreamExecutionEnvironment.getExecutionEnvironment();
    Map<String, String> parameters =
        new HashMap<>(flink.getConfig().getGlobalJobParameters().toMap());
    parameters.putAll(JobSettings.parameters(args));
    Map<String, String> group = JobSettings.propertyGroup();
    OperatorConfig config = JobSettings.merge(parameters, group, System.getenv());
    Script script = new Script(ScriptSource.read(config));
    PlanningContext secrets = Secrets.of(script, config);
    SqlJob planned = new SqlJob(flink, script, config, secrets);
    FileTable.adoptRegion(planned.graph(), JobSettings.regionOf(config));
    HealthSignals.install(planned.named(), Secrets.redactorOf(secrets));
    // Managed Flink may set its checkpoints only after this method.
    if (group.isEmpty() && !flink.getCheckpointConfig().isCheckpointingEnabled()) {
      DynamoDbEndpoints.requireCheckpoints(planned.named().operators());
    }
    JobClient job = planned.submit();
    // Only "flink run" without --detached waits. On Managed Flink, waiting would throw.
    if (group.isEmpty() && flink.getConfiguration().get(DeploymentOptions.ATTACHED)) {
      job.getJobExecutionResult().get();
    }
  }
}
