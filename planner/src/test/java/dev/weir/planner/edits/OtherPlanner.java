package dev.weir.planner.edits;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.Wire;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sandbox.process.JavaCommand;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The verdicts of another build's planner, which runs as a process of its own. */
final class OtherPlanner implements Trial.Rules, AutoCloseable {
  private final Process process;
  private final BufferedReader answers;

  /**
   * @param classPath that planner's. The feed connector is added to it.
   */
  OtherPlanner(String classPath) throws IOException {
    List<String> command =
        new JavaCommand(
                JavaCommand.FLINK_OPENS,
                List.of(Path.of(classPath), Path.of("target/test-classes")),
                "dev.weir.planner.PlannerMain",
                List.of())
            .withOptions(JavaCommand.LIGHT)
            .words();
    process =
        new ProcessBuilder(command)
            .redirectError(Path.of("target/other-planner.log").toFile())
            .start();
    answers = process.inputReader(UTF_8);
  }

  @Override
  public synchronized Plan plan(PlanRequest request, CheckResult after, CheckResult before)
      throws IOException {
    Map<String, Object> scripts =
        Map.of("to", scriptOf(request.to()), "from", scriptOf(request.from()));
    process
        .getOutputStream()
        .write((Wire.JSON.writeValueAsString(Map.of("plan", scripts)) + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
    Plan plan = Wire.JSON.readValue(answers.readLine(), Plan.class);
    assertThat(
            plan.state().stream()
                .filter(change -> change.status() != Plan.Status.DROPPED)
                .map(Plan.Change::id))
        .as("the ids of " + request.to().sql() + plan.errors())
        .containsExactlyElementsOf(
            after.planned().operators().stream()
                .filter(operator -> !operator.parts().isEmpty())
                .map(PlannedOperator::id)
                .toList());
    return plan;
  }

  private static Map<String, Object> scriptOf(PlanRequest.Script script) {
    return Map.of("sql", script.sql(), "addendum", "", "properties", Map.of(), "parallelism", 1);
  }

  @Override
  public void close() {
    process.destroy();
  }
}
