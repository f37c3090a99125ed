package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.iam.Role;
import dev.weir.sandbox.iam.ShippedPolicies;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/**
 * The IAM policies in the manual. That they allow each call is checked after every test, by {@link
 * Policies}.
 */
@Order(Shared.MODELS)
class PolicyIT {
  @Test
  void thePolicyAllowsNothingThatWeirDoesNotCall() throws Exception {
    Map<String, Object> fitted =
        Map.of(
            "logStreamArn",
            Model.LOG,
            "maintenanceWindowStart",
            "02:00",
            "alarms",
            Map.of(),
            "tags",
            Map.of("a", "1"),
            "vpc",
            Map.of("subnetIds", List.of("s"), "securityGroupIds", List.of("g")));
    SANDBOX.managedFlink().refuseMetricsOf("tour");
    Model tour = new Model("tour").save(Model.WRITE, "run", Map.of()).deploy();
    tour.weir().get("/pipelines/tour/metrics");
    tour.succeed("stop", "");
    tour.save(Model.WRITE, "run", fitted).deploy();
    tour.weir().get("/pipelines/tour/logs");
    tour.save(Model.WRITE, "run", Map.of("snapshots", Map.of("intervalSeconds", 1, "keep", 1)))
        .deploy();
    Shared.soon().until(() -> !tour.requests("DeleteApplicationSnapshot").isEmpty());
    tour.succeed("stop", Map.of("force", true));
    tour.save(LakePlanIT.script("tour", "n INT", "n"), "run", Map.of());
    tour.weir().send("POST", "/pipelines/tour/plan", "").orThrow();
    tour.weir().send("DELETE", "/pipelines/tour?confirm=tour", "").orThrow();

    assertThat(Policies.usedBy(Role.WEIR))
        .containsAll(ShippedPolicies.of(Shared.INSTALLATION).weir().actions());
  }
}
