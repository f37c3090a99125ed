package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.MANAGED_FLINK;
import static dev.weir.acceptance.Shared.S3;
import static dev.weir.acceptance.Shared.SANDBOX;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.weir.sandbox.client.Lake;
import dev.weir.sandbox.flink.FlinkCluster;
import dev.weir.sandbox.flink.JobSpec;
import dev.weir.sandbox.iam.Role;
import dev.weir.sandbox.logs.ApplicationLog;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.aws.glue.GlueCatalog;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.TableIdentifier;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.S3Object;

/**
 * A savepoint of the first release, with the Iceberg table as it then was, in one ZIP file. The
 * pipeline, its database and its topics are named after the recording.
 */
record SavepointRecording(String name) {
  static final SavepointRecording CLICKS = new SavepointRecording("released_clicks");

  /**
   * A job that reads an Iceberg table as a stream, and in which one INSERT into it has finished.
   */
  static final SavepointRecording FINISHED = new SavepointRecording("released_finished");

  private static final String BUCKET = "warehouse";
  private static final String TABLE = "events";
  private static final String FINISHED_SQL =
      """
      CREATE TEMPORARY TABLE arrivals (event_id STRING) WITH ('connector' = 'kafka', 'topic' = '%1$s-in',
        'properties.bootstrap.servers' = '%2$s', 'scan.startup.mode' = 'earliest-offset', 'format' = 'json');
      CREATE TEMPORARY TABLE copies (event_id STRING) WITH ('connector' = 'kafka', 'topic' = '%1$s-out',
        'properties.bootstrap.servers' = '%2$s', 'format' = 'json');
      CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-impl' = 'org.apache.iceberg.aws.glue.GlueCatalog',
        'io-impl' = 'org.apache.iceberg.aws.s3.S3FileIO', 'warehouse' = 's3://warehouse');
      CREATE DATABASE IF NOT EXISTS lake.%1$s;
      CREATE TABLE IF NOT EXISTS lake.%1$s.events (event_id STRING);
      INSERT INTO lake.%1$s.events VALUES ('seed');
      INSERT INTO lake.%1$s.events SELECT * FROM arrivals;
      INSERT INTO copies SELECT * FROM lake.%1$s.events /*+ OPTIONS('streaming' = 'true', 'monitor-interval' = '200ms') */;
      """;

  String file() {
    return pipeline() + ".zip";
  }

  /**
   * Has this control plane deploy the pipeline with a model for its job, and returns the properties
   * that it gave the application. They name the script that it rendered.
   */
  ArrayNode deployModel(Caller weir) throws Exception {
    SANDBOX.topics().create(1, name + "-in", name + "-out", name + "-dead");
    SANDBOX.managedFlink().runModelFor(pipeline());
    if (equals(CLICKS)) {
      SANDBOX.items().createClickTable(name);
      Map<String, String> parameters =
          Map.of(
              "source_topic",
              name + "-in",
              "sink_topic",
              name + "-out",
              "dead_letter_topic",
              name + "-dead",
              "bootstrap_servers",
              SANDBOX.bootstrapServers(),
              "warehouse",
              "s3://" + BUCKET,
              "ddb_table",
              name,
              "iceberg_database",
              name,
              "iceberg_table",
              TABLE,
              // A recording must not grow too old for its events to count as seen.
              "dedup_ttl",
              "36500 d");
      weir.put(
          "/pipelines/" + pipeline(), Map.of("template", "click-events", "parameters", parameters));
    } else {
      weir.saveScript(
          pipeline(), FINISHED_SQL.formatted(name, SANDBOX.bootstrapServers()), Map.of());
    }
    weir.succeed(pipeline(), "deploy", "");
    weir.succeed(pipeline(), "stop", "");
    ArrayNode groups = JsonApi.JSON.createArrayNode();
    MANAGED_FLINK
        .describeApplication(request -> request.applicationName(pipeline()))
        .applicationDetail()
        .applicationConfigurationDescription()
        .environmentPropertyDescriptions()
        .propertyGroupDescriptions()
        .forEach(
            group ->
                groups
                    .addObject()
                    .put("PropertyGroupId", group.propertyGroupId())
                    .putPOJO("PropertyMap", group.propertyMap()));
    return groups;
  }

  /** A cluster for the real job, which must find a place for all the state in the savepoint. */
  FlinkCluster cluster(Path jar, ArrayNode groups, Duration checkpoints, Optional<String> savepoint)
      throws IOException {
    Path folder = Files.createTempDirectory(Shared.STACK.runFolder(), pipeline());
    JobSpec job =
        new JobSpec(
            Files.copy(jar, folder.resolve("job.jar")),
            groups,
            1,
            checkpoints.toMillis(),
            checkpoints.toMillis(),
            "INFO",
            savepoint.orElse(null),
            false);
    return new FlinkCluster(
        Shared.INSTALLATION,
        folder,
        SANDBOX.account().as(Role.JOB).environment(),
        job,
        new ApplicationLog(SANDBOX.logs(), "", pipeline(), 1));
  }

  void send(String... ids) {
    String event =
        "{\"event_id\":\"%s\",\"anonymous_id\":\"fp\",\"event_time\":1772356500000,\"clid_params\":{\"gclid\":\"g\"}}";
    SANDBOX.topics().sendText(name + "-in", Stream.of(ids).map(event::formatted).toList());
  }

  List<String> inKafka() {
    return SANDBOX.topics().read(name + "-out").stream()
        .map(message -> message.json().path("event_id").asText())
        .toList();
  }

  List<String> inIceberg() throws IOException {
    try (Lake lake = new Lake(SANDBOX.account(), Account.ID)) {
      return lake.rows(name, TABLE).stream().map(row -> (String) row.getField("event_id")).toList();
    }
  }

  void save(Path savepoint, Path target) throws IOException {
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(target));
        Lake lake = new Lake(SANDBOX.account(), Account.ID);
        Stream<Path> files = Files.list(savepoint)) {
      for (Path file : files.toList()) {
        // Small pieces of state are inline, and have the path that they would have had as a mere
        // label.
        String folder = savepoint.toString();
        String content =
            Files.readString(file, ISO_8859_1).replace(folder, "-".repeat(folder.length()));
        add(zip, "savepoint/" + file.getFileName(), content.getBytes(ISO_8859_1));
      }
      for (S3Object object :
          S3.listObjectsV2Paginator(list -> list.bucket(BUCKET).prefix(name + ".db/")).contents()) {
        add(
            zip,
            "s3/" + object.key(),
            S3.getObjectAsBytes(get -> get.bucket(BUCKET).key(object.key())).asByteArray());
      }
      Table table = lake.table(name, TABLE);
      add(
          zip,
          "table",
          ((HasTableOperations) table)
              .operations()
              .current()
              .metadataFileLocation()
              .getBytes(UTF_8));
    }
  }

  /** Puts the table into the sandbox's S3 and Glue, and returns the savepoint's path. */
  String load() throws IOException {
    Path savepoint = Files.createTempDirectory(Shared.STACK.runFolder(), "savepoint");
    try (ZipInputStream zip = new ZipInputStream(getClass().getResourceAsStream(file()));
        GlueCatalog catalog = new GlueCatalog()) {
      catalog.initialize("sandbox", SANDBOX.account().icebergProperties());
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        String[] path = entry.getName().split("/", 2);
        byte[] content = zip.readAllBytes();
        switch (path[0]) {
          case "savepoint" -> Files.write(savepoint.resolve(path[1]), content);
          case "s3" ->
              S3.putObject(put -> put.bucket(BUCKET).key(path[1]), RequestBody.fromBytes(content));
          default -> {
            catalog.createNamespace(Namespace.of(name));
            catalog.registerTable(TableIdentifier.of(name, TABLE), new String(content, UTF_8));
          }
        }
      }
    }
    return savepoint.toUri().toString();
  }

  private String pipeline() {
    return name.replace('_', '-');
  }

  private static void add(ZipOutputStream zip, String path, byte[] content) throws IOException {
    zip.putNextEntry(new ZipEntry(path));
    zip.write(content);
  }
}
