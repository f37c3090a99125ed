package dev.weir.sandbox.managedflink;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.flink.FlinkCluster;
import dev.weir.sandbox.flink.JobRun;
import dev.weir.sandbox.flink.ModelJob;
import dev.weir.sandbox.logs.ApplicationLog;
import dev.weir.sandbox.logs.CloudWatchLogs;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import software.amazon.awssdk.services.s3.S3Client;

/** The API's actions, over the applications of one account. */
public final class ManagedFlink implements AutoCloseable {
  public static final String TARGET = "KinesisAnalytics_20180523";

  private final Map<String, Application> applications = new ConcurrentSkipListMap<>();
  private final Map<String, UnaryOperator<ObjectNode>> actions = new HashMap<>();
  private final Installation installation;
  private final Account account;
  private final S3Client s3;
  private final CloudWatchLogs logs;
  private final Path folder;
  private final Set<String> withoutMetrics = ConcurrentHashMap.newKeySet();
  private final Dashboards dashboards =
      new Dashboards(name -> find(name).job(), withoutMetrics::contains);
  private final Set<String> modelled = ConcurrentHashMap.newKeySet();
  private final Map<String, Set<Variant>> variants = new ConcurrentHashMap<>();
  private volatile int quota = 100;

  public ManagedFlink(
      Installation installation, Account account, S3Client s3, CloudWatchLogs logs, Path folder)
      throws IOException {
    this.installation = installation;
    this.account = account;
    this.s3 = s3;
    this.logs = logs;
    this.folder = folder;

    actions.put("CreateApplication", this::create);
    actions.put("ListApplications", this::list);
    actions.put("DeleteApplication", this::delete);
    on("DescribeApplication", (application, request) -> application.describe());
    on("DescribeApplicationVersion", Application::describeVersion);
    on("StartApplication", Application::start);
    on("StopApplication", Application::stop);
    on("UpdateApplication", Application::update);
    on("UpdateApplicationMaintenanceConfiguration", Application::updateMaintenance);
    on("RollbackApplication", Application::rollback);
    on("CreateApplicationSnapshot", Application::createSnapshot);
    on(
        "DescribeApplicationSnapshot",
        (application, request) -> application.snapshots().describe(request));
    on(
        "DeleteApplicationSnapshot",
        (application, request) -> application.snapshots().delete(request));
    on("ListApplicationSnapshots", (application, request) -> application.snapshots().list(request));
    on(
        "DescribeApplicationOperation",
        (application, request) -> application.operations().describe(request));
    on(
        "ListApplicationOperations",
        (application, request) -> application.operations().list(request));
    on("CreateApplicationPresignedUrl", this::dashboard);
    for (Attachment kind : Attachment.values()) {
      onChange(
          "AddApplication" + kind.noun(),
          (version, request) ->
              version.next(settings -> kind.add(settings, request, version.id() + 1)));
      onChange(
          "DeleteApplication" + kind.noun(),
          (version, request) -> version.next(settings -> kind.remove(settings, request)));
    }
    onTags("TagResource", (tags, request) -> tags.add(request.path("Tags")));
    onTags("UntagResource", (tags, request) -> tags.remove(request.path("TagKeys")));
    actions.put("ListTagsForResource", request -> byArn(request).tags().describe());
  }

  public JsonApi api() {
    return new JsonApi(actions);
  }

  /** The cluster of a running application, for tests that look at it or break it. */
  public FlinkCluster cluster(String application) {
    find(application).expectRunning();
    return (FlinkCluster) find(application).job();
  }

  /** The job of an application that runs a model. */
  public ModelJob model(String application) {
    return (ModelJob) find(application).job();
  }

  /** Gives the application of this name a {@link ModelJob}, whatever its properties. */
  public void runModelFor(String application) {
    modelled.add(application);
  }

  /**
   * Has the dashboard of the application of this name refuse Flink's routes for metrics. It is not
   * known whether the service serves them.
   */
  public void refuseMetricsOf(String application) {
    withoutMetrics.add(application);
  }

  public Dashboards dashboards() {
    return dashboards;
  }

  /** How the application of this name behaves, now or once it exists. The set may be changed. */
  public Set<Variant> variantsOf(String application) {
    return variants.computeIfAbsent(application, unused -> ConcurrentHashMap.newKeySet());
  }

  /**
   * As autoscaling would, up to the lowest max parallelism of the job, but with no restart. An
   * update that names a parallelism undoes it.
   */
  public void scale(String application, int parallelism) throws IOException, InterruptedException {
    find(application).scaleTo(parallelism);
  }

  /** Has its snapshots say that they were taken so much earlier. */
  public void ageSnapshots(String application, Duration more) {
    find(application).snapshots().age(more);
  }

  /** By application. */
  public Map<String, JobRun> runningJobs() {
    Map<String, JobRun> jobs = new HashMap<>();
    applications.forEach(
        (name, application) -> application.runningJob().ifPresent(job -> jobs.put(name, job)));
    return jobs;
  }

  public void raiseQuota(int applications) {
    quota = applications;
  }

  /**
   * Restarts the job under the status MAINTENANCE or AUTOSCALING, which lasts until the hook
   * returns.
   */
  public void restart(String application, String status, Runnable hook) {
    find(application).restart(Application.Status.valueOf(status), hook);
  }

  private void on(String action, BiFunction<Application, ObjectNode, ObjectNode> handler) {
    actions.put(action, request -> handler.apply(find(name(request)), request));
  }

  private void onChange(String action, BiFunction<Version, ObjectNode, Version> edit) {
    on(
        action,
        (application, request) -> {
          ObjectNode answer =
              application.change(action, request, version -> edit.apply(version, request));
          ObjectNode detail = (ObjectNode) answer.remove("ApplicationDetail");
          return answer.setAll(detail.retain("ApplicationARN", "ApplicationVersionId"));
        });
  }

  private void onTags(String action, BiConsumer<Tags, ObjectNode> edit) {
    actions.put(
        action,
        request -> {
          edit.accept(byArn(request).tags(), request);
          return JsonApi.object();
        });
  }

  private synchronized ObjectNode create(ObjectNode request) {
    String name = name(request);
    if (applications.containsKey(name)) {
      throw new AwsError("ResourceInUseException", "Application " + name + " already exists.");
    }
    if (applications.size() >= quota) {
      throw new AwsError("LimitExceededException", "The account has too many applications.");
    }
    // The suffix keeps a new application away from the files of a deleted one of that name.
    Path own = folder.resolve(name + "-" + Long.toString(System.currentTimeMillis(), 36));
    Application application =
        new Application(
            name,
            request,
            new Engine(
                installation,
                account,
                s3,
                own,
                () -> modelled.contains(name),
                (stream, version) -> new ApplicationLog(logs, stream, name, version)),
            variantsOf(name));
    applications.put(name, application);
    return application.describe();
  }

  private ObjectNode list(ObjectNode request) {
    List<ObjectNode> summaries =
        applications.values().stream()
            .map(application -> application.describe().withObjectProperty("ApplicationDetail"))
            .map(
                detail ->
                    detail.retain(
                        "ApplicationName",
                        "ApplicationARN",
                        "ApplicationStatus",
                        "ApplicationVersionId",
                        "RuntimeEnvironment",
                        "ApplicationMode"))
            .toList();
    return Rules.page(request, "ApplicationSummaries", summaries);
  }

  private synchronized ObjectNode delete(ObjectNode request) {
    Application application = find(name(request));
    application.delete(
        request,
        () -> {
          applications.remove(name(request));
          application.close();
        });
    return JsonApi.object();
  }

  private ObjectNode dashboard(Application application, ObjectNode request) {
    Rules.text(request, "UrlType", "FLINK_DASHBOARD_URL");
    application.expectRunning();
    return JsonApi.object().put("AuthorizedUrl", dashboards.presign(name(request)));
  }

  private static String name(JsonNode request) {
    return Rules.text(request, "ApplicationName", Rules.NAME + "{1,128}");
  }

  private Application byArn(JsonNode request) {
    return find(
        Rules.text(request, "ResourceARN", "arn:.*:application/.+").replaceFirst(".*/", ""));
  }

  private Application find(String name) {
    Application application = applications.get(name);
    if (application == null) {
      throw new AwsError("ResourceNotFoundException", "Application " + name + " is not found.");
    }
    return application;
  }

  @Override
  public void close() {
    dashboards.close();
    applications.values().forEach(Application::close);
  }
}
