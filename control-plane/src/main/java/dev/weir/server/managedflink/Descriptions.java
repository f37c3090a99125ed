package dev.weir.server.managedflink;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.environment.Vpc;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ApplicationConfigurationDescription;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ApplicationDetail;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.SnapshotDetails;

/** Reads the SDK's answers into Weir's records. The service may leave any section out. */
final class Descriptions {
  private Descriptions() {}

  static Application application(Application.Ref ref, ApplicationDetail detail) {
    ApplicationConfigurationDescription configuration =
        requireNonNullElse(
            detail.applicationConfigurationDescription(),
            ApplicationConfigurationDescription.builder().build());
    Map<String, String> properties = new HashMap<>();
    if (configuration.environmentPropertyDescriptions() != null) {
      configuration.environmentPropertyDescriptions().propertyGroupDescriptions().stream()
          .filter(group -> group.propertyGroupId().equals(Shapes.GROUP))
          .forEach(group -> properties.putAll(group.propertyMap()));
    }
    Map<String, Vpc> vpcs = new HashMap<>();
    configuration
        .vpcConfigurationDescriptions()
        .forEach(
            vpc ->
                vpcs.put(
                    vpc.vpcConfigurationId(), new Vpc(vpc.subnetIds(), vpc.securityGroupIds())));
    Map<String, String> logStreams = new HashMap<>();
    detail
        .cloudWatchLoggingOptionDescriptions()
        .forEach(log -> logStreams.put(log.cloudWatchLoggingOptionId(), log.logStreamARN()));
    int parallelism =
        Optional.ofNullable(configuration.flinkApplicationConfigurationDescription())
            .map(flink -> flink.parallelismConfigurationDescription())
            .map(part -> requireNonNullElse(part.currentParallelism(), part.parallelism()))
            .orElse(1);
    String restoredFrom =
        Optional.ofNullable(configuration.runConfigurationDescription())
            .map(run -> run.applicationRestoreConfigurationDescription())
            .map(restore -> restore.snapshotName())
            .orElse(null);
    Application.Code code =
        code(requireNonNullElse(detail.serviceExecutionRole(), ""), configuration);
    return new Application(
        ref,
        detail.applicationARN(),
        detail.applicationStatusAsString(),
        detail.applicationVersionId(),
        parallelism,
        detail.createTimestamp(),
        code,
        properties,
        vpcs,
        logStreams,
        restoredFrom,
        Footprint.of(detail, configuration, code));
  }

  static Snapshot snapshot(SnapshotDetails details) {
    return new Snapshot(
        details.snapshotName(),
        details.snapshotStatusAsString(),
        requireNonNullElse(details.snapshotCreationTimestamp(), Instant.EPOCH),
        details.applicationVersionId());
  }

  private static Application.Code code(
      String role, ApplicationConfigurationDescription configuration) {
    return Optional.ofNullable(configuration.applicationCodeConfigurationDescription())
        .map(code -> code.codeContentDescription())
        .map(content -> content.s3ApplicationCodeLocationDescription())
        .map(s3 -> new Application.Code(role, s3.bucketARN().replaceFirst(".*:", ""), s3.fileKey()))
        .orElseGet(() -> new Application.Code(role, "", ""));
  }
}
