package dev.weir.cli.plan;

import static java.util.Objects.requireNonNull;

import dev.weir.planner.protocol.PlannerException;
import dev.weir.planner.protocol.PlannerProcess;
import dev.weir.planner.protocol.Preview;
import dev.weir.planner.protocol.PreviewRequest;
import dev.weir.template.Rendered;
import dev.weir.template.Template;
import dev.weir.template.TemplateException;
import dev.weir.template.TemplateFolder;
import dev.weir.template.TestCase;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** One test case of a template. */
public record CaseRun(String folder, Template template, TestCase testCase) {
  public String title() {
    return folder + ": " + testCase.name();
  }

  /** Runs it, and returns the lines that say what is wrong. None if it passes. */
  public List<String> faults(PlannerProcess planner) {
    try {
      Rendered rendered = template.render(testCase.parameters(), Map.of());
      Map<String, String> properties = new HashMap<>(rendered.properties());
      properties.putAll(testCase.properties());
      Preview preview =
          planner.preview(
              new PreviewRequest(
                  rendered.sql(),
                  properties,
                  testCase.steps(),
                  testCase.keys(),
                  new PreviewRequest.Expected(
                      testCase.expected("sinks"),
                      testCase.expected("changelogs"),
                      testCase.expected("retractChangelogs"),
                      testCase.expected("dynamodb"))));
      Stream<String> errors =
          preview.findings().stream()
              .map(
                  finding ->
                      PlanText.of(
                          finding.inTemplate(rendered),
                          folder
                              + "/"
                              + (finding.code().equals("bad_rows")
                                  ? TemplateFolder.CASES
                                  : TemplateFolder.SQL)));
      return Stream.concat(errors, preview.differences().stream()).toList();
    } catch (TemplateException | PlannerException e) {
      return List.of(requireNonNull(e.getMessage()));
    }
  }
}
