package dev.weir.server.doctor.check;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Judges what IAM's simulator, or a real call, has said of a role. */
public final class PermissionChecks {
  public static final String WEIR = "weir_permissions";
  public static final String JOB = "job_permissions";

  /** The actions that a deploy does without, and what is lost then. */
  private static final Map<String, String> OPTIONAL =
      Map.of(
          "cloudwatch:(GetMetricData|ListMetrics)",
          "the metrics that a dashboard does not give",
          "cloudwatch:.*Alarms?",
          "alarms",
          "logs:FilterLogEvents",
          "jobs' logs",
          "glue:CreateDatabase",
          "a database that does not exist yet",
          "glue:GetTableOptimizer",
          "telling whether Glue's optimizers do a table's upkeep",
          "kinesisanalytics:UpdateApplicationMaintenanceConfiguration",
          "a maintenance window of your choice");

  private record Group(
      Permission permission, Permission.Outcome outcome, List<String> missingKeys, String lost) {}

  private PermissionChecks() {}

  /** One check for each statement and resource that is denied, or else one that has passed. */
  public static List<Check> simulated(
      String subject, String role, Answer<List<Permission.Decision>> answer) {
    if (!answer.isSeen()) {
      return List.of(answer.notChecked(subject, "what " + role + " may do"));
    }
    Map<Group, List<String>> denied = new LinkedHashMap<>();
    for (Permission.Decision decision : answer.get()) {
      if (decision.outcome() != Permission.Outcome.ALLOWED) {
        Group group =
            new Group(
                decision.permission(),
                decision.outcome(),
                decision.missingKeys(),
                lostWithout(decision));
        denied.computeIfAbsent(group, unused -> new ArrayList<>()).add(decision.action());
      }
    }
    if (denied.isEmpty()) {
      long actions = answer.get().stream().map(Permission.Decision::action).distinct().count();
      return List.of(
          Check.passed(
              subject,
              "IAM's simulator allows " + role + " all " + actions + " actions that were tried."));
    }
    return denied.entrySet().stream()
        .map(each -> denial(subject, role, each.getKey(), each.getValue()))
        .toList();
  }

  private static String lostWithout(Permission.Decision decision) {
    if (decision.permission().statement().startsWith(RequiredPermissions.LAKE)) {
      return "plans against the real Iceberg table";
    }
    return OPTIONAL.entrySet().stream()
        .filter(each -> decision.action().matches(each.getKey()))
        .map(Map.Entry::getValue)
        .findAny()
        .orElse("");
  }

  private static Check denial(String subject, String role, Group group, List<String> actions) {
    String message =
        role
            + " may not call "
            + String.join(", ", actions)
            + " on "
            + group.permission().resource()
            + ".";
    String fix = fixFor(subject, group);
    if (!group.lost().isEmpty()) {
      return Check.warning(
          subject, message + " Weir works without that, but for " + group.lost() + ".", fix);
    }
    // In these cases the simulator can deny what a real call is allowed.
    if (group.outcome() == Permission.Outcome.NOT_ALLOWED
        && actions.equals(List.of("logs:DescribeLogGroups"))) {
      return Check.notChecked(
          subject,
          "In simulation, "
              + message
              + " That action has no resource of its own, so a real call may be allowed.",
          fix);
    }
    if (group.outcome() == Permission.Outcome.ORGANIZATION) {
      return Check.notChecked(
          subject,
          "In simulation, "
              + message
              + " The simulator does not see all that the organization's policies depend on.",
          fix);
    }
    if (!group.missingKeys().isEmpty()) {
      return Check.notChecked(
          subject,
          "In simulation, "
              + message
              + " That may depend on "
              + String.join(", ", group.missingKeys())
              + ", which only a real call has.",
          fix);
    }
    return Check.failed(subject, message, fix);
  }

  private static String fixFor(String subject, Group group) {
    String resource = group.permission().resource();
    return switch (group.outcome()) {
      case EXPLICIT_DENY -> "Remove or narrow the Deny statement that covers it.";
      case BOUNDARY -> "Allow it in the role's permissions boundary too.";
      case ORGANIZATION ->
          "Ask whoever keeps the organization's service control policies whether they allow it.";
      default ->
          "Give the role the statement "
              + group.permission().statement()
              + " of docs/iam/"
              + (subject.equals(WEIR) ? "weir" : "job")
              + "-policy.json, for that resource."
              + (resource.contains(":application/")
                  ? " If the role is limited to some names, tell the doctor a pipeline or a name prefix."
                  : "")
              + (resource.endsWith("-XXXXXX")
                  ? " If the policy has the secret's full ARN, write that ARN in the script too."
                  : "");
    };
  }

  /**
   * Judges real calls about an application, which need not exist: AWS says that it is missing only
   * to who may ask.
   */
  public static List<Check> called(String role, List<Answer<Boolean>> answers) {
    List<Check> checks = new ArrayList<>();
    List<String> denied = actionsOf(answers, Set.of(Answer.Kind.DENIED));
    List<String> allowed = actionsOf(answers, Set.of(Answer.Kind.SEEN, Answer.Kind.MISSING));
    if (!denied.isEmpty()) {
      checks.add(
          Check.failed(
              WEIR,
              "AWS has refused " + role + " " + String.join(", ", denied) + ".",
              "Give the role the statement Applications of docs/iam/weir-policy.json. If the role is limited to some names, tell the doctor a pipeline or a name prefix."));
    }
    if (!allowed.isEmpty()) {
      checks.add(
          Check.passed(
              WEIR,
              "Real calls show that " + role + " may call " + String.join(", ", allowed) + "."));
    }
    return checks;
  }

  private static List<String> actionsOf(List<Answer<Boolean>> answers, Set<Answer.Kind> kinds) {
    return answers.stream()
        .filter(answer -> kinds.contains(answer.kind()))
        .map(Answer::action)
        .toList();
  }
}
