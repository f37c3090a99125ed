package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.MANAGED_FLINK;
import static dev.weir.acceptance.Shared.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.flink.ModelJob;
import dev.weir.sandbox.managedflink.ManagedFlink;
import dev.weir.sandbox.managedflink.Variant;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.sandbox.wire.Traffic;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Predicate;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.ApplicationDetail;
import software.amazon.awssdk.services.kinesisanalyticsv2.model.PropertyGroup;

/** A pipeline that is planned and deployed like any other, but whose job is a {@link ModelJob}. */
record Model(Caller weir, String name) {
  static final String TABLES =
      """
      CREATE TEMPORARY TABLE ticks (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '5');
      CREATE TEMPORARY TABLE void (n BIGINT) WITH ('connector' = 'blackhole');
      """;
  static final String COUNT = TABLES + "INSERT INTO void SELECT COUNT(*) FROM ticks";
  static final String WRITE =
      TABLES
          + "CREATE TEMPORARY VIEW v AS SELECT n, ddb_write('a', n, 'b', 'c', 'd') FROM ticks; INSERT INTO void SELECT n FROM v";
  static final String LOG = "arn:aws:logs:us-west-2:000000000000:log-group:weir:log-stream:jobs";

  private static final HttpClient HTTP = HttpClient.newHttpClient();
  private static final Queue<String> SAVED = new ConcurrentLinkedQueue<>();

  Model(String name) {
    this(Shared.WEIR, name);
  }

  /** So that Weir's rounds take no time from later tests. */
  static void stopAll() {
    for (String name = SAVED.poll(); name != null; name = SAVED.poll()) {
      new Model(name).stopByForce();
    }
  }

  /** Behind Weir's back, and only if it runs. */
  void stopByForce() {
    catchThrowable(
        () -> MANAGED_FLINK.stopApplication(stop -> stop.applicationName(name).force(true)));
  }

  Model save(String behaviour) throws Exception {
    return save(behaviour, Map.of());
  }

  Model save(String behaviour, Map<String, Object> settings) throws Exception {
    return save(COUNT, behaviour, settings);
  }

  Model save(String sql, String behaviour, Map<String, Object> settings) throws Exception {
    SAVED.add(name);
    weir.saveScript(
        name,
        sql,
        Map.of(
            "properties",
            Map.of(ModelJob.PROPERTY, behaviour, "ddb.table.name", "clicks"),
            "settings",
            settings));
    return this;
  }

  /** For real Flink, with a checkpoint each second. */
  Model saveReal(String sql, Map<String, String> properties, int parallelism) throws Exception {
    SAVED.add(name);
    return saveUnlisted(sql, properties, parallelism);
  }

  /** The same for a test that runs beside others, whose {@link #stopAll} must not stop its job. */
  Model saveUnlisted(String sql, Map<String, String> properties, int parallelism) throws Exception {
    weir.saveScript(
        name,
        sql,
        Map.of(
            "properties",
            properties,
            "settings",
            Map.of(
                "parallelism",
                parallelism,
                "logStreamArn",
                LOG,
                "checkpointIntervalMs",
                1000,
                "minPauseBetweenCheckpointsMs",
                0)));
    return this;
  }

  Model deploy() throws Exception {
    succeed("deploy", "");
    return this;
  }

  JsonNode begin(String verb, Object body) throws Exception {
    return weir.begin(name, verb, body);
  }

  JsonNode succeed(String verb, Object body) throws Exception {
    return weir.succeed(name, verb, body);
  }

  String fail(String code, String verb, Object body) throws Exception {
    return weir.fail(code, name, verb, body);
  }

  String problem(String verb, Object body) throws Exception {
    return weir.problem("POST", "/pipelines/" + name + "/" + verb, body);
  }

  JsonNode read() throws Exception {
    return weir.get("/pipelines/" + name);
  }

  /** Such as {@code RUNNING 2}, with the deployed revision. */
  String standing() throws Exception {
    JsonNode pipeline = read();
    return pipeline.path("status").asText() + " " + pipeline.path("deployedRevision").asText();
  }

  void awaitStatus(String status) {
    Shared.soon().until(() -> read().path("status").asText().equals(status));
  }

  JsonNode listed() throws Exception {
    return weir.get("/pipelines")
        .path("items")
        .valueStream()
        .filter(item -> item.path("name").asText().equals(name))
        .findAny()
        .orElseThrow();
  }

  JsonNode operations() throws Exception {
    return weir.get("/pipelines/" + name + "/operations").path("items");
  }

  List<String> snapshots() throws Exception {
    return weir.get("/pipelines/" + name + "/snapshots").findValuesAsText("name");
  }

  ModelJob job() {
    return SANDBOX.managedFlink().model(name);
  }

  /**
   * Whether the job has restored a snapshot of the one with that lineage, and no other has come
   * between.
   */
  boolean carriesOn(String lineage) {
    return job().lineage().matches(lineage + " \\w+");
  }

  ApplicationDetail describe() {
    return MANAGED_FLINK
        .describeApplication(request -> request.applicationName(name))
        .applicationDetail();
  }

  /** What the service has done, the oldest first. */
  List<String> history() {
    return MANAGED_FLINK
        .listApplicationOperationsPaginator(request -> request.applicationName(name))
        .applicationOperationInfoList()
        .stream()
        .map(done -> done.operation().replace("Application", ""))
        .toList();
  }

  Predicate<Traffic.Call> call(String verb) {
    return call -> call.is(verb, name);
  }

  List<JsonNode> requests(String verb) {
    return SANDBOX.traffic().calls().stream()
        .filter(call(verb))
        .map(Traffic.Call::request)
        .toList();
  }

  /** Has the service behave in that way for this application. */
  Model where(Variant variant) {
    SANDBOX.managedFlink().variantsOf(name).add(variant);
    return this;
  }

  /** An update that Weir knows nothing of. It may have fields that the SDK does not. */
  void updateOutside(String members) throws Exception {
    String status = describe().applicationStatusAsString();
    sendOutside(
        "UpdateApplication",
        "{\"ApplicationName\": \"%s\", \"CurrentApplicationVersionId\": %d, %s}"
            .formatted(name, describe().applicationVersionId(), members));
    awaitStatus(status);
  }

  static void sendOutside(String action, String request) throws Exception {
    HttpResponse<String> answer =
        HTTP.send(
            HttpRequest.newBuilder(SANDBOX.account().endpoint())
                .header("X-Amz-Target", ManagedFlink.TARGET + "." + action)
                .POST(HttpRequest.BodyPublishers.ofString(request))
                .build(),
            HttpResponse.BodyHandlers.ofString());
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
  }

  /** Makes the application look as if a release that did not set the property had deployed it. */
  void removePropertyOutside(String key) throws Exception {
    List<Map<String, Object>> groups = new ArrayList<>();
    for (PropertyGroup group :
        describe()
            .applicationConfigurationDescription()
            .environmentPropertyDescriptions()
            .propertyGroupDescriptions()) {
      Map<String, String> properties = new HashMap<>(group.propertyMap());
      properties.remove(key);
      groups.add(Map.of("PropertyGroupId", group.propertyGroupId(), "PropertyMap", properties));
    }
    updateOutside(
        "\"ApplicationConfigurationUpdate\": {\"EnvironmentPropertyUpdates\": {\"PropertyGroups\": %s}}"
            .formatted(JsonApi.JSON.writeValueAsString(groups)));
  }

  void changeOutside(int parallelism) {
    MANAGED_FLINK.updateApplication(
        update ->
            update
                .applicationName(name)
                .currentApplicationVersionId(describe().applicationVersionId())
                .applicationConfigurationUpdate(
                    all ->
                        all.flinkApplicationConfigurationUpdate(
                            flink ->
                                flink.parallelismConfigurationUpdate(
                                    part ->
                                        part.configurationTypeUpdate("CUSTOM")
                                            .parallelismUpdate(parallelism)))));
  }
}
