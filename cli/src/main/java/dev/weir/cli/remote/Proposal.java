package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.plan.PlanText;
import dev.weir.cli.project.PipelineFile;
import dev.weir.cli.text.Failure;
import dev.weir.cli.text.Terminal;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.Wire;
import dev.weir.template.TemplateFolder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A pipeline file, and what the control plane says that applying it would do.
 *
 * @param template as it was read for the plan, so that an edit since is not saved unplanned
 */
record Proposal(
    PipelineFile file,
    Optional<Map<String, @Nullable Object>> template,
    JsonNode answer,
    Plan plan) {
  static Proposal ask(Server server, PipelineFile file, @Nullable String snapshot)
      throws IOException, InterruptedException {
    Optional<Map<String, @Nullable Object>> template = file.template();
    Map<String, @Nullable Object> request = new HashMap<>(Map.of("pipeline", file.spec()));
    request.put("template", template.orElse(null));
    request.put("snapshotName", snapshot);
    ApiClient.Answer answer =
        server.send("POST", "/pipelines/" + file.name() + "/dry-run", request);
    List<String> faults = faults(file, answer.body());
    if (!faults.isEmpty()) {
      throw Failure.wrongInput(String.join("\n", faults));
    }
    JsonNode body = server.bodyOf(answer);
    // A newer control plane may know more fields, and an older one knows fewer.
    ObjectNode fields = body.path("plan").deepCopy();
    List.of("tableChanges", "glueTables").forEach(fields::withArrayProperty);
    Plan plan =
        Wire.JSON
            .readerFor(Plan.class)
            .without(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .readValue(fields);
    return new Proposal(file, template, body, plan);
  }

  private static List<String> faults(PipelineFile file, JsonNode problem) {
    String detail = problem.path("detail").asText();
    if (problem.has("field")) {
      return List.of(
          file.fault(
              problem.path("field").asText().replaceFirst("^pipeline\\.", ""),
              detail.replaceFirst("^[^:]*: ", "").replaceFirst("\\bpipeline\\.", "")));
    }
    if (problem.path("code").asText().equals("template_is_bundled")) {
      return List.of(
          file.fault(
              "template",
              "a bundled template is named " + file.templateName() + ". Rename the folder."));
    }
    return problem
        .path("faults")
        .valueStream()
        .map(
            fault ->
                file.fault(
                    fault.path("field").asText(),
                    fault.path("field").asText() + " " + fault.path("message").asText()))
        .toList();
  }

  String name() {
    return file.name();
  }

  boolean isUpToDate() {
    return answer.path("upToDate").asBoolean();
  }

  boolean isSaved() {
    return answer.path("saved").asBoolean();
  }

  boolean hasDrifted() {
    return !answer.at("/plan/drift").isEmpty();
  }

  /** Returns the revision. It is refused if someone has saved the pipeline since the plan. */
  int save(Server server) throws InterruptedException {
    if (template.isPresent()) {
      server.call("PUT", "/templates/" + file.templateName(), template.get());
    }
    Server guarded =
        answer.has("entityTag")
            ? server.with("If-Match", answer.path("entityTag").asText())
            : server.with("If-None-Match", "*");
    ApiClient.Answer saved = guarded.send("PUT", "/pipelines/" + name(), file.spec());
    if (saved.status() == 412
        || !server.bodyOf(saved).path("resolved").equals(answer.path("resolved"))) {
      throw new Failure(
          Failure.FAILED,
          name()
              + " is not deployed: someone has changed it or its template since the plan. Apply again.");
    }
    return saved.body().path("revision").asInt();
  }

  /** The script's errors, each with its place. */
  List<String> errors() {
    return plan.errors().stream().map(finding -> PlanText.of(finding, script())).toList();
  }

  String describe() {
    String deployed = "revision " + answer.path("deployedRevision").asInt();
    boolean stopped = answer.path("status").asText().equals("READY");
    if (isUpToDate()) {
      return Terminal.bold(name())
          + ": up to date, at "
          + deployed
          + (stopped ? ", and stopped.\n" : ".\n");
    }
    List<String> lines = new ArrayList<>();
    answer
        .path("edits")
        .forEach(
            edit ->
                lines.add(
                    "  "
                        + (edit.path("field").asText().equals("sql")
                            ? "the script"
                            : edit.path("field").asText()
                                + ": "
                                + edit.path("from").asText("not set")
                                + " -> "
                                + edit.path("to").asText("not set"))));
    answer
        .at("/plan/drift")
        .forEach(difference -> lines.add("  changed outside Weir: " + Views.drift(difference)));
    String change =
        answer.has("deployedRevision") ? deployed + " -> " + answer.at("/plan/revision") : "new";
    if (answer.has("deployedRevision") && lines.isEmpty()) {
      change = deployed + ", whose deploy has not succeeded";
    }
    String verdict = plan.verdict().name();
    return Terminal.bold(name())
        + ": "
        + change
        + (stopped ? ". It is stopped, and the deploy starts it" : "")
        + "\n"
        + lines.stream().map(line -> Terminal.printable(line) + "\n").collect(Collectors.joining())
        + "\n"
        + Terminal.coloured(verdict)
        + Server.withFlags(PlanText.of(plan, script()).substring(verdict.length()))
        + costOf(answer.at("/plan/cost"))
        + "\n";
  }

  /** An older control plane gives none. */
  private static String costOf(JsonNode cost) {
    if (!cost.isObject()) {
      return "";
    }
    String scaled =
        cost.has("maxWithAutoScaling")
            ? ", and up to " + dollars(cost.path("maxWithAutoScaling")) + " with autoscaling"
            : "";
    return "\nCost: %s -> %s a month%s.\n  %s\n"
        .formatted(
            dollars(cost.path("before")),
            dollars(cost.path("after")),
            scaled,
            Terminal.printable(cost.path("basis").asText()));
  }

  private static String dollars(JsonNode amount) {
    return String.format(Locale.ROOT, "$%,.2f", amount.decimalValue());
  }

  private String script() {
    return file.templateFolder()
        .map(folder -> folder.resolve(TemplateFolder.SQL).toString())
        .orElse(file.templateName());
  }
}
