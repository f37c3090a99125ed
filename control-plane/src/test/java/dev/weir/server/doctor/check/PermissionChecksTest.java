package dev.weir.server.doctor.check;

import static dev.weir.server.doctor.check.Targets.text;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PermissionChecksTest {
  @ParameterizedTest
  @CsvSource({
    "s3:PutObject, ALLOWED, '', PASSED, all 2 actions",
    "s3:PutObject, NOT_ALLOWED, '', FAILED, the statement Sid of docs/iam/weir-policy.json",
    "s3:PutObject, EXPLICIT_DENY, '', FAILED, Deny statement",
    "s3:PutObject, BOUNDARY, '', FAILED, permissions boundary",
    "s3:PutObject, ORGANIZATION, '', NOT_CHECKED, service control policies",
    "s3:PutObject, NOT_ALLOWED, aws:SourceVpc, NOT_CHECKED, aws:SourceVpc",
    "logs:DescribeLogGroups, NOT_ALLOWED, '', NOT_CHECKED, no resource of its own",
    "cloudwatch:ListMetrics, NOT_ALLOWED, '', WARNING, works without",
    "cloudwatch:DeleteAlarms, EXPLICIT_DENY, '', WARNING, but for alarms",
    "glue:CreateDatabase, NOT_ALLOWED, '', WARNING, does not exist yet",
    "glue:GetTableOptimizer, NOT_ALLOWED, '', WARNING, optimizers",
    "logs:FilterLogEvents, NOT_ALLOWED, '', WARNING, logs"
  })
  void aDenialSaysWhatMendsIt(
      String action, Permission.Outcome outcome, String key, Check.Verdict verdict, String words) {
    Permission permission = new Permission("Sid", List.of("s3:GetObject", action), "arn");
    List<Permission.Decision> decisions =
        List.of(
            new Permission.Decision(
                permission, "s3:GetObject", Permission.Outcome.ALLOWED, List.of()),
            new Permission.Decision(
                permission, action, outcome, key.isEmpty() ? List.of() : List.of(key)));

    assertThat(text(PermissionChecks.simulated(PermissionChecks.WEIR, "r", Answer.seen(decisions))))
        .hasLineCount(1)
        .startsWith(verdict + " ")
        .contains(words)
        .doesNotContain("s3:GetObject");
  }

  @Test
  void aRealCallThatFailsForAnotherReasonShowsNothing() {
    List<Answer<Boolean>> answers =
        Stream.of(Answer.Kind.MISSING, Answer.Kind.DENIED, Answer.Kind.FAILED)
            .map(kind -> Answer.<Boolean>without(kind, "k:" + kind, ""))
            .toList();

    assertThat(text(PermissionChecks.called("r", answers)))
        .containsSubsequence("FAILED weir", "k:DENIED.", "PASSED weir", "k:MISSING.")
        .doesNotContain("k:FAILED");
  }
}
