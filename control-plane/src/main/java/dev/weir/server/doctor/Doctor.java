package dev.weir.server.doctor;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.doctor.aws.IamInspector;
import dev.weir.server.doctor.aws.ResourceInspector;
import dev.weir.server.doctor.aws.VpcInspector;
import dev.weir.server.doctor.check.Answer;
import dev.weir.server.doctor.check.Arn;
import dev.weir.server.doctor.check.Check;
import dev.weir.server.doctor.check.NetworkChecks;
import dev.weir.server.doctor.check.Permission;
import dev.weir.server.doctor.check.PermissionChecks;
import dev.weir.server.doctor.check.PolicyDocument;
import dev.weir.server.doctor.check.RequiredPermissions;
import dev.weir.server.doctor.check.ResourceChecks;
import dev.weir.server.doctor.check.RoleChecks;
import dev.weir.server.doctor.check.ScriptNeeds;
import dev.weir.server.doctor.check.ScriptReader;
import dev.weir.server.doctor.check.Target;
import dev.weir.server.dynamodb.ClickTables;
import dev.weir.server.environment.Environment;
import dev.weir.server.environment.Vpc;
import dev.weir.server.pipeline.Resolved;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/**
 * Asks AWS, and hands its answers to the verdicts. It changes nothing but one small object in S3.
 */
@Component
class Doctor {
  private final IamInspector iam;
  private final ResourceInspector resources;
  private final VpcInspector vpcs;
  private final ClickTables clickTables;

  Doctor(
      IamInspector iam, ResourceInspector resources, VpcInspector vpcs, ClickTables clickTables) {
    this.iam = iam;
    this.resources = resources;
    this.vpcs = vpcs;
    this.clickTables = clickTables;
  }

  List<Check> examine(Environment environment, String application, Optional<Resolved> pipeline) {
    Answer<Arn> caller = iam.caller(environment.region());
    List<Check> checks = new ArrayList<>(List.of(ResourceChecks.credentials(caller)));
    if (!caller.isSeen()) {
      return checks;
    }
    Target target =
        pipeline
            .map(Resolved::settings)
            .map(
                own ->
                    new Target(
                        caller.get(), environment, application, own.vpc(), own.logStreamArn()))
            .orElseGet(
                () ->
                    new Target(
                        caller.get(),
                        environment,
                        application,
                        environment.vpc(),
                        environment.logStreamArn()));
    ScriptNeeds needs =
        pipeline.map(resolved -> needsOf(resolved, target)).orElse(ScriptNeeds.NONE);

    checks.add(ResourceChecks.managedFlink(target.region(), resources.listApplications(target)));
    checks.addAll(weirPermissions(target, needs));
    checks.addAll(jobRole(target, needs));
    checks.add(
        ResourceChecks.bucketPlace(target, resources.bucketRegion(target))
            .orElseGet(() -> ResourceChecks.bucketAccess(target, resources.writeAndRead(target))));
    checks.add(ResourceChecks.logStream(target, resources::exists));
    Vpc vpc = target.vpc();
    checks.addAll(
        vpc == null
            ? NetworkChecks.withoutVpc(needs)
            : NetworkChecks.of(vpc, target.region(), vpcs.describe(target.region(), vpc), needs));
    pipeline.flatMap(Resolved::clickTable).map(this::clickTable).ifPresent(checks::add);
    checks.addAll(needs.gaps());
    return checks;
  }

  private static ScriptNeeds needsOf(Resolved pipeline, Target target) {
    try {
      return ScriptReader.read(pipeline.sql(), pipeline.properties(), target);
    } catch (SqlException e) {
      throw new WeirException(
          ErrorCode.INVALID_SCRIPT, "Cannot read the script: " + e.getMessage());
    }
  }

  private List<Check> weirPermissions(Target target, ScriptNeeds needs) {
    PolicyDocument policy = PolicyDocument.shipped("weir-policy.json");
    List<Permission> wanted = new ArrayList<>(RequiredPermissions.ofWeir(policy, target));
    wanted.addAll(RequiredPermissions.ofPlans(policy, needs));
    String role = iam.principalOf(target);
    Answer<List<Permission.Decision>> decisions = iam.simulate(target.region(), role, wanted);
    List<Check> checks =
        new ArrayList<>(PermissionChecks.simulated(PermissionChecks.WEIR, role, decisions));
    if (checks.stream().anyMatch(check -> check.verdict() == Check.Verdict.NOT_CHECKED)) {
      checks.addAll(PermissionChecks.called(role, resources.readApplication(target)));
    }
    return checks;
  }

  private List<Check> jobRole(Target target, ScriptNeeds needs) {
    Optional<Check> wrongSetting = RoleChecks.ofSetting(target);
    String role = target.environment().serviceRole();
    Check found =
        wrongSetting.orElseGet(
            () ->
                RoleChecks.of(
                    target, iam.role(target.region(), role.substring(role.lastIndexOf('/') + 1))));
    List<Check> checks = new ArrayList<>(List.of(found));
    if (found.subject().equals(RoleChecks.ROLE)) {
      checks.add(
          Check.notChecked(
              PermissionChecks.JOB,
              "Cannot tell what the job may do, as its role is not known.",
              "Mend the role first."));
      return checks;
    }
    PolicyDocument policy = PolicyDocument.shipped("job-policy.json");
    checks.addAll(
        PermissionChecks.simulated(
            PermissionChecks.JOB,
            role,
            iam.simulate(target.region(), role, RequiredPermissions.ofJob(policy, target, needs))));
    if (needs.usesKafkaIam()) {
      checks.add(RequiredPermissions.ofKafka(policy));
    }
    return checks;
  }

  private Check clickTable(Resolved.Table table) {
    String subject = "click_table";
    try {
      clickTables.check(table.region(), table.name());
      return Check.passed(
          subject, "The table " + table.name() + " has the keys that ddb_write needs.");
    } catch (WeirException e) {
      return switch (e.code()) {
        case TABLE_UNFIT ->
            Check.failed(
                subject,
                e.getMessage(),
                "Create the table as docs/going-to-aws.md shows, or name another.");
        case AWS_REFUSED ->
            Check.failed(
                subject,
                e.getMessage(),
                "Give Weir's role the statement ClickTables of docs/iam/weir-policy.json.");
        default ->
            Check.notChecked(
                subject, e.getMessage(), "Run the doctor again once Weir can reach DynamoDB.");
      };
    }
  }
}
