package dev.weir.server.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.weir.planner.protocol.Plan;
import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.engine.Restore;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanGateTest {
  @ParameterizedTest
  @CsvSource({
    "COMPATIBLE, false, false, false, true", "COMPATIBLE, false, true, false, true",
        "COMPATIBLE, true, false, false, false",
    "COMPATIBLE, false, false, true, false", "UNKNOWN, true, false, false, true",
        "UNKNOWN, true, true, false, false"
  })
  void anInexactMigrationNeedsItsOwnConsentWhichCoversNothingElse(
      Plan.Verdict withConsent, boolean migrate, boolean named, boolean allow, boolean isRefused) {
    Plan.Recommendation none = new Plan.Recommendation(null, false, "");
    Plan.Change inexact =
        new Plan.Change("GroupAggregate(k)", Plan.Status.MIGRATED, "", List.of(), "id", false);
    Plan plan =
        new Plan(
            true,
            Plan.Verdict.INCOMPATIBLE,
            "",
            none,
            List.of(),
            List.of(inexact),
            List.of(),
            List.of(),
            List.of(),
            null,
            null,
            new Plan.Offer(withConsent, "", none, List.of(), List.of(), "pins"),
            "",
            "",
            null);
    PlanGate.Choice choice =
        new DeployRequest(
                null,
                named ? Restore.Type.RESTORE_FROM_LATEST_SNAPSHOT : null,
                null,
                allow,
                null,
                null,
                migrate)
            .toChoice();

    WeirException refused =
        catchThrowableOfType(
            WeirException.class,
            () ->
                PlanGate.admit(
                    new PlanView(1, null, null, List.of(), null, plan), choice, "deploy"));

    assertThat(refused != null).isEqualTo(isRefused);
    assertThat(choice.applyTo(plan).pins()).isEqualTo(migrate ? "pins" : null);
  }

  @ParameterizedTest
  @CsvSource({
    "false, , false, true",
    "false, RESTORE_FROM_LATEST_SNAPSHOT, false, true",
    "false, , true, false",
    "false, SKIP_RESTORE_FROM_SNAPSHOT, false, false",
    "true, RESTORE_FROM_LATEST_SNAPSHOT, true, true",
    "true, SKIP_RESTORE_FROM_SNAPSHOT, true, true"
  })
  void anUnsafeTableChangeNeedsConsentAndNoneHelpsIfItIsInTheRealTable(
      boolean checked, Restore.Type restore, boolean allow, boolean isRefused) {
    List<Plan.TableChange> changes =
        List.of(
            new Plan.TableChange("lake.d.t", "add b", true, true),
            new Plan.TableChange("lake.d.t", "retype a", false, checked));
    Plan plan =
        new Plan(
            true,
            Plan.Verdict.INCOMPATIBLE,
            "",
            new Plan.Recommendation(null, false, ""),
            List.of(),
            List.of(),
            changes,
            List.of(),
            List.of(),
            null,
            null,
            null,
            "",
            "",
            null);
    PlanView view = new PlanView(1, null, null, List.of(), null, plan);

    WeirException refused =
        catchThrowableOfType(
            WeirException.class,
            () ->
                PlanGate.admit(view, new StartRequest(restore, null, allow).toChoice(), "deploy"));

    assertThat(refused == null ? null : refused.code())
        .isEqualTo(isRefused ? ErrorCode.STATE_AT_RISK : null);
  }
}
