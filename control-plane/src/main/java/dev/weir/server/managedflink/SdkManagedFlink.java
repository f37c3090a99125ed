package dev.weir.server.managedflink;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.aws.Regional;
import dev.weir.server.environment.Vpc;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import software.amazon.awssdk.services.kinesisanalyticsv2.KinesisAnalyticsV2Client;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ApplicationOperationInfoDetails;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ErrorInfo;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.InvalidApplicationConfigurationException;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.OperationFailureDetails;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.OperationStatus;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ResourceNotFoundException;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.SnapshotDetails;

@Component
final class SdkManagedFlink implements ManagedFlink, AutoCloseable {
  private final Regional<KinesisAnalyticsV2Client> clients =
      new Regional<>(KinesisAnalyticsV2Client::builder);

  @Override
  public Optional<Application> describe(Application.Ref ref) {
    return call(
        ref,
        "describe",
        client -> {
          try {
            return Optional.of(
                Shapes.application(
                    ref,
                    client
                        .describeApplication(r -> r.applicationName(ref.name()))
                        .applicationDetail()));
          } catch (ResourceNotFoundException e) {
            return Optional.empty();
          }
        });
  }

  @Override
  public Application version(Application.Ref ref, long version) {
    return Shapes.application(
        ref,
        call(
                ref,
                "describe version " + version + " of",
                client ->
                    client.describeApplicationVersion(
                        r -> r.applicationName(ref.name()).applicationVersionId(version)))
            .applicationVersionDetail());
  }

  @Override
  public Map<String, String> statuses(String region) {
    Map<String, String> statuses = new HashMap<>();
    return clients.call(
        region,
        "list the applications in " + region,
        client -> {
          client
              .listApplicationsPaginator(r -> r.limit(50))
              .applicationSummaries()
              .forEach(
                  summary ->
                      statuses.put(summary.applicationName(), summary.applicationStatusAsString()));
          return statuses;
        });
  }

  @Override
  public void create(Application.Ref ref, Application.Spec spec, Map<String, String> tags) {
    call(ref, "create", client -> client.createApplication(Shapes.create(ref, spec, tags)));
  }

  @Override
  public Change update(Application application, Application.Spec spec, Restore restore) {
    return new Change(
        call(
                application.ref(),
                "update",
                client -> client.updateApplication(Shapes.update(application, spec, restore)))
            .operationId());
  }

  @Override
  public Optional<Change> attachVpc(Application application, @Nullable Vpc vpc) {
    Application.Ref ref = application.ref();
    if (application.vpcs().isEmpty()) {
      return Optional.ofNullable(vpc)
          .map(
              added ->
                  call(
                      ref,
                      "add the VPC to",
                      client ->
                          client.addApplicationVpcConfiguration(
                              r ->
                                  r.applicationName(ref.name())
                                      .currentApplicationVersionId(application.version())
                                      .vpcConfiguration(Shapes.vpc(added)))))
          .map(answer -> new Change(answer.operationId()));
    }
    return application.vpcs().keySet().stream()
        .findFirst()
        .filter(id -> vpc == null)
        .map(
            id ->
                call(
                    ref,
                    "remove the VPC from",
                    client ->
                        client.deleteApplicationVpcConfiguration(
                            r ->
                                r.applicationName(ref.name())
                                    .currentApplicationVersionId(application.version())
                                    .vpcConfigurationId(id))))
        .map(answer -> new Change(answer.operationId()));
  }

  @Override
  public Optional<Change> attachLogStream(Application application, @Nullable String arn) {
    Application.Ref ref = application.ref();
    if (application.logStreams().isEmpty()) {
      return Optional.ofNullable(arn)
          .map(
              added ->
                  call(
                      ref,
                      "add the log stream to",
                      client ->
                          client.addApplicationCloudWatchLoggingOption(
                              r ->
                                  r.applicationName(ref.name())
                                      .currentApplicationVersionId(application.version())
                                      .cloudWatchLoggingOption(
                                          option -> option.logStreamARN(added)))))
          .map(answer -> new Change(answer.operationId()));
    }
    return application.logStreams().keySet().stream()
        .findFirst()
        .filter(id -> arn == null)
        .map(
            id ->
                call(
                    ref,
                    "remove the log stream from",
                    client ->
                        client.deleteApplicationCloudWatchLoggingOption(
                            r ->
                                r.applicationName(ref.name())
                                    .currentApplicationVersionId(application.version())
                                    .cloudWatchLoggingOptionId(id))))
        .map(answer -> new Change(answer.operationId()));
  }

  @Override
  public Change start(Application.Ref ref, Restore restore) {
    return new Change(
        call(
                ref,
                "start",
                client ->
                    client.startApplication(
                        r ->
                            r.applicationName(ref.name())
                                .runConfiguration(
                                    run ->
                                        run.applicationRestoreConfiguration(Shapes.restore(restore))
                                            .flinkRunConfiguration(Shapes.flinkRun(restore)))))
            .operationId());
  }

  @Override
  public Change stop(Application.Ref ref) {
    return new Change(
        call(
                ref,
                "stop",
                client -> client.stopApplication(r -> r.applicationName(ref.name()).force(false)))
            .operationId());
  }

  @Override
  public Change forceStop(Application.Ref ref) {
    return new Change(
        call(
                ref,
                "stop",
                client -> client.stopApplication(r -> r.applicationName(ref.name()).force(true)))
            .operationId());
  }

  @Override
  public Optional<Ending> ending(Application.Ref ref, String operationId) {
    ApplicationOperationInfoDetails details =
        call(
                ref,
                "follow an operation of",
                client ->
                    client.describeApplicationOperation(
                        r -> r.applicationName(ref.name()).operationId(operationId)))
            .applicationOperationInfoDetails();
    if (details.operationStatus() == OperationStatus.IN_PROGRESS) {
      return Optional.empty();
    }
    String cause =
        Optional.ofNullable(details.operationFailureDetails())
            .map(OperationFailureDetails::errorInfo)
            .map(ErrorInfo::errorString)
            .map(RootCause::of)
            .orElse("the service's operation ended as " + details.operationStatusAsString());
    return Optional.of(new Ending(details.operationStatus() == OperationStatus.SUCCESSFUL, cause));
  }

  @Override
  public void delete(Application application) {
    Application.Ref ref = application.ref();
    call(
        ref,
        "delete",
        client ->
            client.deleteApplication(
                r -> r.applicationName(ref.name()).createTimestamp(application.createdAt())));
  }

  @Override
  public void createSnapshot(Application.Ref ref, String name) {
    call(
        ref,
        "snapshot",
        client ->
            client.createApplicationSnapshot(
                r -> r.applicationName(ref.name()).snapshotName(name)));
  }

  @Override
  public Snapshot snapshot(Application.Ref ref, String name) {
    return snapshot(
        call(
                ref,
                "follow a snapshot of",
                client ->
                    client.describeApplicationSnapshot(
                        r -> r.applicationName(ref.name()).snapshotName(name)))
            .snapshotDetails());
  }

  private static Snapshot snapshot(SnapshotDetails details) {
    return new Snapshot(
        details.snapshotName(),
        details.snapshotStatusAsString(),
        requireNonNullElse(details.snapshotCreationTimestamp(), Instant.EPOCH),
        details.applicationVersionId());
  }

  @Override
  public List<Snapshot> snapshots(Application.Ref ref) {
    return call(
        ref,
        "list the snapshots of",
        client ->
            client
                .listApplicationSnapshotsPaginator(r -> r.applicationName(ref.name()).limit(50))
                .snapshotSummaries()
                .stream()
                .map(SdkManagedFlink::snapshot)
                .sorted(Comparator.comparing(Snapshot::createdAt).reversed())
                .toList());
  }

  @Override
  public Map<String, String> tags(Application application) {
    Map<String, String> tags = new HashMap<>();
    call(
            application.ref(),
            "read the tags of",
            client -> client.listTagsForResource(r -> r.resourceARN(application.arn())))
        .tags()
        .forEach(tag -> tags.put(tag.key(), tag.value()));
    return tags;
  }

  @Override
  public void tag(Application application, Map<String, String> tags) {
    call(
        application.ref(),
        "tag",
        client ->
            client.tagResource(r -> r.resourceARN(application.arn()).tags(Shapes.tags(tags))));
  }

  @Override
  public void untag(Application application, Set<String> keys) {
    call(
        application.ref(),
        "untag",
        client -> client.untagResource(r -> r.resourceARN(application.arn()).tagKeys(keys)));
  }

  private <T> T call(Application.Ref ref, String verb, Function<KinesisAnalyticsV2Client, T> call) {
    String action = verb + " the application " + ref.name();
    return clients.call(
        ref.region(),
        action,
        client -> {
          try {
            return call.apply(client);
          } catch (InvalidApplicationConfigurationException e) {
            if (!String.valueOf(e.getMessage()).contains("Failed to take snapshot")) {
              throw e;
            }
            throw new WeirException(
                ErrorCode.JOB_UNHEALTHY,
                "Cannot "
                    + action
                    + ": its job is failing, so no snapshot can be taken. Mend the cause, or stop it with force=true, which gives up the state since the last snapshot.");
          }
        });
  }

  @Override
  public void close() {
    clients.close();
  }
}
