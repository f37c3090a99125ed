package dev.weir.sandbox.iam;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.secrets.SecretsManagerApi;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.Credential;
import dev.weir.sandbox.wire.FrontDoor;
import dev.weir.sandbox.wire.QueryForm;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a request must be allowed, after AWS's Service Authorization Reference. */
final class RequiredAccess {
  static final String MANAGED_FLINK = "kinesisanalytics.amazonaws.com";

  private static final Pattern KEY = Pattern.compile("<Key>([^<]*)</Key>");

  private RequiredAccess() {}

  /** A request to a service with a JSON API. */
  static List<Access> ofJson(Credential credential, String verb, JsonNode request) {
    String action = credential.service() + ":" + verb;
    String arn = arn(credential.service(), credential.region(), Account.ID);
    if (credential.service().equals("kinesisanalytics")) {
      return managedFlink(action, arn, request);
    }
    List<String> resources =
        switch (credential.service()) {
          case "dynamodb" -> dynamoDb(arn, request);
          case "glue" ->
              glue(
                  verb,
                  arn("glue", credential.region(), request.path("CatalogId").asText(Account.ID)),
                  request);
          case "secretsmanager" ->
              List.of(
                  SecretsManagerApi.arnOf(
                      request.path("SecretId").asText(request.path("Name").asText())));
          case "logs" ->
              List.of(arn + "log-group:" + request.path("logGroupName").asText() + ":log-stream:");
          default -> List.of("*");
        };
    return resources.stream().map(resource -> new Access(action, resource)).toList();
  }

  private static List<Access> managedFlink(String action, String arn, JsonNode request) {
    List<Access> all = new ArrayList<>();
    String application =
        request
            .path("ResourceARN")
            .asText(arn + "application/" + request.path("ApplicationName").asText());
    all.add(
        new Access(
            action, action.matches(".*:(CreateApplication|ListApplications)") ? "*" : application));
    if (action.endsWith(":CreateApplication") && !request.path("Tags").isEmpty()) {
      all.add(new Access("kinesisanalytics:TagResource", application));
    }
    roleIn(request)
        .ifPresent(
            role ->
                all.add(
                    new Access(
                        "iam:PassRole", role, Map.of("iam:PassedToService", MANAGED_FLINK))));
    return all;
  }

  /** The role that a request gives to an application. */
  static Optional<String> roleIn(JsonNode request) {
    return Stream.of("ServiceExecutionRole", "ServiceExecutionRoleUpdate")
        .filter(request::has)
        .map(field -> request.path(field).asText())
        .findAny();
  }

  private static List<String> dynamoDb(String arn, JsonNode request) {
    if (request.has("RequestItems")) {
      return request
          .path("RequestItems")
          .propertyStream()
          .map(table -> arn + "table/" + table.getKey())
          .toList();
    }
    if (request.has("ShardIterator")) {
      return List.of(request.path("ShardIterator").asText().replaceFirst("\\|.*", ""));
    }
    return List.of(
        request.path("StreamArn").asText(arn + "table/" + request.path("TableName").asText("*")));
  }

  /** Glue asks about the catalog and the database, as well as the table. */
  private static List<String> glue(String verb, String arn, JsonNode request) {
    String name = request.path("TableName").asText(request.findPath("Name").asText("*"));
    if (request.has("TableInput")) {
      name = request.at("/TableInput/Name").asText();
    }
    if (!verb.contains("Table")) {
      return List.of(arn + "catalog", arn + "database/" + name);
    }
    String database = request.path("DatabaseName").asText();
    return List.of(
        arn + "catalog", arn + "database/" + database, arn + "table/" + database + "/" + name);
  }

  /** A request to a service with the query protocol. */
  static List<Access> ofQuery(Credential credential, Map<String, String> form, Iam iam) {
    String verb = form.getOrDefault("Action", "");
    return switch (credential.service()) {
      // GetCallerIdentity needs no permission.
      case "sts" -> List.of();
      case "iam" -> {
        String name = form.getOrDefault("RoleName", "");
        String role =
            iam.named(name).map(Role::arn).orElse(arn("iam", "", Account.ID) + "role/" + name);
        yield List.of(new Access("iam:" + verb, form.getOrDefault("PolicySourceArn", role)));
      }
      case FrontDoor.CLOUDWATCH ->
          cloudWatch(verb, arn("cloudwatch", credential.region(), Account.ID), form);
      default -> List.of(new Access(credential.service() + ":" + verb, "*"));
    };
  }

  private static List<Access> cloudWatch(String verb, String arn, Map<String, String> form) {
    String action = "cloudwatch:" + verb;
    if (!verb.contains("Alarm")) {
      return List.of(new Access(action, "*"));
    }
    List<String> alarms = Iam.members(form, "AlarmNames.member.%d");
    return (alarms.isEmpty() ? List.of(form.getOrDefault("AlarmName", "*")) : alarms)
        .stream().map(alarm -> new Access(action, arn + "alarm:" + alarm)).toList();
  }

  /**
   * A request to S3, by its path. One that is not known here needs {@code s3:*}.
   *
   * @param body needed only for a POST to a bucket
   */
  static List<Access> ofS3(String method, URI uri, String body) {
    String resource = "arn:aws:s3:::" + uri.getPath().substring(1).replaceFirst("^([^/]*)/$", "$1");
    Set<String> query =
        QueryForm.parse(requireNonNullElse(uri.getRawQuery(), "").getBytes(UTF_8)).keySet();
    boolean reads = method.matches("GET|HEAD");
    String verb;
    if (Stream.of("acl", "tagging", "policy", "versions", "location").anyMatch(query::contains)) {
      verb = "*";
    } else if (resource.contains("/")) {
      verb = objectVerb(method, query);
    } else if (method.equals("POST") && query.contains("delete")) {
      return KEY.matcher(body)
          .results()
          .map(key -> new Access("s3:DeleteObject", resource + "/" + key.group(1)))
          .toList();
    } else {
      verb = reads && !query.contains("uploads") ? "ListBucket" : "*";
    }
    return List.of(new Access("s3:" + verb, resource));
  }

  private static String objectVerb(String method, Set<String> query) {
    String version = query.contains("versionId") ? "Version" : "";
    return switch (method) {
      case "GET", "HEAD" ->
          query.contains("uploadId") ? "ListMultipartUploadParts" : "GetObject" + version;
      case "DELETE" ->
          query.contains("uploadId") ? "AbortMultipartUpload" : "DeleteObject" + version;
      default -> "PutObject";
    };
  }

  private static String arn(String service, String region, String account) {
    return "arn:aws:" + service + ":" + region + ":" + account + ":";
  }
}
