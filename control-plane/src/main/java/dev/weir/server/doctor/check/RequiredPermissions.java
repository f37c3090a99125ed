package dev.weir.server.doctor.check;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** The shipped policies' actions, on the resources of one environment and one script. */
public final class RequiredPermissions {
  /** Begins the Sids of the statements by which a plan reads a script's Iceberg tables. */
  static final String LAKE = "Lake";

  private RequiredPermissions() {}

  /** What Weir needs to compare the script with its real Iceberg tables. */
  public static List<Permission> ofPlans(PolicyDocument policy, ScriptNeeds needs) {
    Set<Permission> all = new LinkedHashSet<>();
    for (ScriptNeeds.Use use : needs.uses()) {
      if (use.statement().equals("Catalog")) {
        all.add(new Permission("LakeCatalog", policy.actionsOf("LakeCatalog"), use.resource()));
      } else if (use.statement().equals("Warehouse")) {
        all.add(
            new Permission(
                "LakeMetadata",
                policy.actionsOf("LakeMetadata"),
                use.resource().replaceFirst("data/any$", "metadata/any.metadata.json")));
      }
    }
    return List.copyOf(all);
  }

  /** Each statement of Weir's policy, with the target's names in the place of the examples. */
  public static List<Permission> ofWeir(PolicyDocument policy, Target target) {
    List<Permission> all = new ArrayList<>();
    for (JsonNode statement : policy.statements()) {
      if (PolicyDocument.sid(statement).startsWith(LAKE)) {
        continue;
      }
      for (String example : PolicyDocument.texts(statement.path("Resource"))) {
        resourceFor(example, target)
            .ifPresent(
                resource ->
                    all.add(
                        new Permission(
                            PolicyDocument.sid(statement),
                            PolicyDocument.texts(statement.path("Action")),
                            resource)));
      }
    }
    return all;
  }

  private static Optional<String> resourceFor(String example, Target target) {
    if (example.equals("*")) {
      return Optional.of(example);
    }
    String service = example.split(":", -1)[2];
    return switch (service) {
      case "kinesisanalytics" -> Optional.of(target.applicationArn());
      case "iam" -> Optional.of(target.environment().serviceRole());
      case "s3" -> Optional.of(target.caller().s3(target.artifacts() + "runtime/any.jar"));
      case "logs" -> target.logStream().map(Target.LogStream::groupResource);
      // The table is known only with a script, and is then described for real.
      case "dynamodb" -> Optional.empty();
      default ->
          Optional.of(
              target
                  .caller()
                  .sibling(
                      service,
                      target.region(),
                      Arn.parse(example)
                          .orElseThrow()
                          .resource()
                          .replace("*", target.application()))
                  .toString());
    };
  }

  /** Those statements of the job's policy that the target and the script call for. */
  public static List<Permission> ofJob(PolicyDocument policy, Target target, ScriptNeeds needs) {
    List<ScriptNeeds.Use> uses = new ArrayList<>();
    uses.add(
        new ScriptNeeds.Use(
            "Code", target.caller().s3(target.artifacts() + "runtime/any.jar"), ".*"));
    uses.add(
        new ScriptNeeds.Use(
            "Code", target.caller().s3(target.artifacts() + "scripts/any.sql"), ".*:GetObject"));
    target
        .logStream()
        .ifPresent(
            stream -> {
              uses.add(new ScriptNeeds.Use("FindLogs", stream.groupResource(), ".*"));
              uses.add(new ScriptNeeds.Use("Logs", stream.arn().toString(), ".*"));
            });
    if (target.vpc() != null) {
      uses.add(new ScriptNeeds.Use("Vpc", "*", ".*"));
    }
    uses.addAll(needs.uses());
    return uses.stream()
        .map(
            use ->
                new Permission(
                    use.statement(),
                    policy.actionsOf(use.statement()).stream()
                        .filter(action -> action.matches(use.actions()))
                        .toList(),
                    use.resource()))
        .toList();
  }

  /** Their ARNs hold the cluster's name and id, which no script has. */
  public static Check ofKafka(PolicyDocument policy) {
    return Check.notChecked(
        PermissionChecks.JOB,
        "Cannot tell whether the job may use MSK with IAM: the script does not name the cluster's ARN.",
        "Compare the role with the statements Kafka* of docs/iam/job-policy.json: "
            + String.join(", ", policy.actionsOf("Kafka.*"))
            + ". For exactly-once sinks, AWS asks for Kafka 3.8 or later with IAM.");
  }
}
