package dev.weir.server.managedflink;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.sql.Sha256;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ApplicationConfigurationDescription;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ApplicationDetail;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.FlinkApplicationConfigurationDescription;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.RuntimeEnvironment;

/**
 * All that an update overwrites, by name, in a form that can be compared. A property stands as a
 * hash, because someone else may have put a secret there. It is a stored format.
 */
public record Footprint(SortedMap<String, String> settings) {
  public static final String PROPERTY = "properties.";
  public static final Set<String> ATTACHMENTS = Set.of("vpc", "logStreamArn");

  private Footprint() {
    this(new TreeMap<>());
  }

  /** What an application has once it is as the spec says. */
  public static Footprint of(Application.Spec spec) {
    RunSettings.Effective run = spec.settings();
    Footprint print = new Footprint();
    print.put("runtime", RuntimeEnvironment.FLINK_1_20);
    print.putCode(spec.code());
    print.put("snapshotsEnabled", true);
    print.put("systemRollback", spec.systemRollback());
    print.put("checkpointing", true);
    print.put("checkpointIntervalMs", run.checkpointIntervalMs());
    print.put("minPauseBetweenCheckpointsMs", run.minPauseBetweenCheckpointsMs());
    print.put("parallelism", run.parallelism());
    print.put("parallelismPerKpu", run.parallelismPerKpu());
    print.put("autoScaling", run.autoScaling());
    print.put("logLevel", run.logLevel());
    print.put("metricsLevel", "APPLICATION");
    print.put("logStreamArn", run.logStreamArn());
    Optional.ofNullable(run.vpc())
        .ifPresent(vpc -> print.putVpc(vpc.subnetIds(), vpc.securityGroupIds()));
    print.putProperties(Shapes.GROUP, spec.properties());
    return print;
  }

  static Footprint of(
      ApplicationDetail detail,
      ApplicationConfigurationDescription configuration,
      Application.Code code) {
    Footprint print = new Footprint();
    print.put("runtime", detail.runtimeEnvironmentAsString());
    print.putCode(code);
    Optional.ofNullable(configuration.applicationSnapshotConfigurationDescription())
        .ifPresent(part -> print.put("snapshotsEnabled", part.snapshotsEnabled()));
    print.put(
        "systemRollback",
        Optional.ofNullable(configuration.applicationSystemRollbackConfigurationDescription())
            .map(part -> part.rollbackEnabled())
            .orElse(false));
    Optional.ofNullable(configuration.flinkApplicationConfigurationDescription())
        .ifPresent(print::putFlink);
    detail
        .cloudWatchLoggingOptionDescriptions()
        .forEach(log -> print.put("logStreamArn", log.logStreamARN()));
    configuration
        .vpcConfigurationDescriptions()
        .forEach(vpc -> print.putVpc(vpc.subnetIds(), vpc.securityGroupIds()));
    Optional.ofNullable(configuration.environmentPropertyDescriptions())
        .ifPresent(
            part ->
                part.propertyGroupDescriptions()
                    .forEach(
                        group ->
                            print.putProperties(group.propertyGroupId(), group.propertyMap())));
    return print;
  }

  private void putFlink(FlinkApplicationConfigurationDescription flink) {
    Optional.ofNullable(flink.checkpointConfigurationDescription())
        .ifPresent(
            part -> {
              put("checkpointing", part.checkpointingEnabled());
              put("checkpointIntervalMs", part.checkpointInterval());
              put("minPauseBetweenCheckpointsMs", part.minPauseBetweenCheckpoints());
            });
    // Not the current parallelism, which is autoscaling's to change.
    Optional.ofNullable(flink.parallelismConfigurationDescription())
        .ifPresent(
            part -> {
              put("parallelism", part.parallelism());
              put("parallelismPerKpu", part.parallelismPerKPU());
              put("autoScaling", part.autoScalingEnabled());
            });
    Optional.ofNullable(flink.monitoringConfigurationDescription())
        .ifPresent(
            part -> {
              put("logLevel", part.logLevelAsString());
              put("metricsLevel", part.metricsLevelAsString());
            });
  }

  private void putCode(Application.Code code) {
    put("serviceRole", code.serviceRole());
    put("jar", "s3://" + code.jarBucket() + "/" + code.jarKey());
  }

  private void putVpc(List<String> subnets, List<String> groups) {
    put("vpc", new TreeSet<>(subnets) + " " + new TreeSet<>(groups));
  }

  private void putProperties(String group, Map<String, String> properties) {
    String prefix = PROPERTY + (group.equals(Shapes.GROUP) ? "" : group + "/");
    properties.forEach(
        (key, value) -> put(prefix + key, Sha256.of(value.getBytes(UTF_8)).substring(0, 8)));
  }

  private void put(String name, @Nullable Object value) {
    if (value != null) {
      settings.put(name, value.toString());
    }
  }
}
