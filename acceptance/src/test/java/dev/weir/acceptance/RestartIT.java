package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.eventually;
import static dev.weir.acceptance.Shared.get;
import static dev.weir.acceptance.Shared.saveScript;
import static dev.weir.acceptance.Shared.send;
import static dev.weir.acceptance.Shared.succeed;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/** It takes the shared control plane away, so nothing runs beside it. */
@Isolated
class RestartIT {
  @Test
  void whatWasSavedSurvivesAKillOfTheControlPlane() throws Exception {
    saveScript("killed", LifecycleIT.TABLES + "INSERT INTO void SELECT n FROM ticks", Map.of());
    JsonNode deploy = send("POST", "/pipelines/killed/deploy", "").orThrow();
    eventually().until(() -> get("/pipelines/killed").path("status").asText().equals("STARTING"));

    Shared.STACK.restartControlPlane();

    JsonNode after = get("/operations/" + deploy.path("id"));
    assertThat(after.path("status").asText()).isEqualTo("UNKNOWN");
    assertThat(after.path("steps").findValuesAsText("message"))
        .last()
        .asString()
        .startsWith("Start the application");
    succeed("killed", "stop", Map.of("force", true));
  }
}
