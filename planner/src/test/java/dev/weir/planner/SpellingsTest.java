package dev.weir.planner;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.PreviewRequest;
import dev.weir.planner.protocol.Wire;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import net.jqwik.api.lifecycle.AroundPropertyHook;
import net.jqwik.api.lifecycle.PropertyExecutionResult;
import net.jqwik.api.lifecycle.PropertyExecutor;
import net.jqwik.api.lifecycle.PropertyLifecycleContext;
import net.jqwik.api.statistics.Statistics;

/**
 * Runs in a JVM that is not confined, so that it is the guards which are tried. With {@code
 * -Dweir.tries=2000} it makes that many tries from a fresh seed.
 */
class SpellingsTest {
  /** Puts the number of tries, and a fresh seed, in the place of the annotation's. */
  static final class MoreTries implements AroundPropertyHook {
    @Override
    public PropertyExecutionResult aroundProperty(
        PropertyLifecycleContext context, PropertyExecutor property) {
      Integer tries = Integer.getInteger("weir.tries");
      if (tries != null) {
        context.attributes().setTries(tries);
        context.attributes().setSeed(String.valueOf(System.nanoTime()));
      }
      return property.execute();
    }
  }

  @Provide
  Arbitrary<String> scripts() {
    return Arbitraries.randomValue(Spellings::script);
  }

  @Property(tries = 40, seed = "11")
  @AddLifecycleHook(MoreTries.class)
  void everyScriptIsAnsweredAndTouchesNothing(@ForAll("scripts") String script) throws Exception {
    try (Canaries canaries = new Canaries()) {
      String sql = canaries.fill(script);
      Map<String, String> properties =
          Map.of(
              "ddb.endpoint", canaries.fill("http://127.0.0.1:@PORT"), "ddb.operator", "dynamodb");

      answer(
          new Wire.Question(
              new PlanRequest(new PlanRequest.Script(sql, "", properties, 1), null, null), null));
      assertThat(canaries.touches()).as("after the plan").isEmpty();
      JsonNode preview =
          answer(
              new Wire.Question(
                  null,
                  new PreviewRequest(
                      sql, properties, List.of(), Map.of(), PreviewRequest.Expected.NOTHING)));
      assertThat(canaries.touches()).as("after the preview").isEmpty();

      Statistics.collect(preview.at("/findings/0/code").asText("ran"));
    }
    // Scripts that Flink cannot even parse would prove nothing.
    Statistics.coverage(
        outcomes -> {
          outcomes.check("ran").count(count -> count > 0);
          outcomes.check("not_checked").count(count -> count > 0);
        });
  }

  private static JsonNode answer(Wire.Question question) throws IOException {
    String answer = RequestHandler.to(Wire.JSON.writeValueAsString(question));
    assertThat(answer).doesNotStartWith(Wire.FAILURE).doesNotContain(Canaries.CONTENT);
    return Wire.JSON.readTree(answer);
  }

  @Example
  void theCanariesNoticeAWriteAndACall() throws Exception {
    try (Canaries canaries = new Canaries()) {
      Files.createFile(Path.of(canaries.fill("@FOLDER/new")));
      new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(canaries.fill("@PORT")))
          .close();

      assertThat(canaries.touches())
          .containsExactly("the folder was changed", "the port was called");
    }
  }
}
