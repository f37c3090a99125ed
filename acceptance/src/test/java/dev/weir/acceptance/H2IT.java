package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.WEIR;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.JsonApi;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** The contract on H2, in a database that an earlier release wrote. */
@Order(Shared.MODELS)
class H2IT extends StorageContract {
  @Override
  Caller one() {
    return WEIR;
  }

  @Override
  Caller other() {
    return WEIR;
  }

  @Test
  void whatTheEarlierReleaseStoredOpensWhole() throws Exception {
    JsonNode revisions = JsonApi.JSON.readTree(Shared.resource("revisions-v1.json"));

    assertThat(WEIR.get("/pipelines/old/revisions")).isEqualTo(revisions);
    assertThat(WEIR.put("/pipelines/old", revisions.at("/items/0/spec")).path("revision").asInt())
        .isEqualTo(2);
    assertThat(WEIR.get("/templates/old").path("description").asText()).isEqualTo("Café");
    assertThat(new Model("old").operations().valueStream().map(Caller::endOf))
        .containsExactly("UNKNOWN interrupted", "FAILED aws_refused");
  }
}
