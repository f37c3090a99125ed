package dev.weir.server.lifecycle;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.weir.server.api.Listing;
import dev.weir.server.api.WeirException;
import dev.weir.server.managedflink.Application;
import dev.weir.server.managedflink.ManagedFlink;
import dev.weir.server.operation.Operations;
import dev.weir.server.pipeline.PipelineSpec;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Revision;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/pipelines")
@Tag(name = "Pipelines", description = "What is to run. Saving one deploys nothing.")
class PipelineController {
  private static final Logger LOG = LoggerFactory.getLogger(PipelineController.class);
  private static final String NOT_DEPLOYED = "NOT_DEPLOYED";
  private static final String UNKNOWN = "UNKNOWN";
  private static final String STATUS =
      "The application's status, such as RUNNING or READY (stopped); NOT_DEPLOYED; or UNKNOWN when AWS does not answer. A job that keeps failing is RUNNING too.";

  record PipelineSummary(
      String name,
      String template,
      String environment,
      int revision,
      @Schema(description = STATUS) String status) {}

  record PipelineView(
      String name,
      @Schema(description = STATUS) String status,
      @Schema(description = "The revision that the application holds.")
          @Nullable Integer deployedRevision,
      @JsonUnwrapped Revision latest) {}

  private final Pipelines pipelines;
  private final Operations operations;
  private final Jobs jobs;
  private final ManagedFlink flink;

  PipelineController(Pipelines pipelines, Operations operations, Jobs jobs, ManagedFlink flink) {
    this.pipelines = pipelines;
    this.operations = operations;
    this.jobs = jobs;
    this.flink = flink;
  }

  @GetMapping
  @Operation(
      summary = "List pipelines",
      description = "Each with its newest revision and its status.")
  Listing<PipelineSummary> listPipelines() {
    Map<String, Optional<Map<String, String>>> byEnvironment = new HashMap<>();
    List<PipelineSummary> items = new ArrayList<>();
    for (Pipelines.Summary pipeline : pipelines.all()) {
      String name = pipeline.name();
      Revision latest = pipeline.latest();
      String status =
          byEnvironment
              .computeIfAbsent(
                  latest.resolved().environment(),
                  unused -> ask(() -> flink.statuses(pipelines.application(name).region())))
              .map(statuses -> statuses.getOrDefault(name, NOT_DEPLOYED))
              .orElse(UNKNOWN);
      items.add(
          new PipelineSummary(
              name,
              latest.spec().template(),
              latest.resolved().environment(),
              latest.revision(),
              status));
    }
    return new Listing<>(items);
  }

  @GetMapping("/{name}")
  @Operation(
      summary = "Read a pipeline",
      description = "Its newest revision, and what is deployed.")
  PipelineView getPipeline(@PathVariable @PipelineName String name) {
    return view(name, pipelines.latest(name));
  }

  @PutMapping("/{name}")
  @Operation(
      summary = "Save a pipeline",
      description =
          "Saves a revision unless nothing changed, and answers 201 for a new pipeline. A 422 names every faulty parameter and setting.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content = @Content(examples = @ExampleObject(Examples.PIPELINE))))
  ResponseEntity<PipelineView> savePipeline(
      @PathVariable @PipelineName String name, @RequestBody PipelineSpec spec) {
    HttpStatus status = pipelines.findLatest(name).isEmpty() ? HttpStatus.CREATED : HttpStatus.OK;
    return ResponseEntity.status(status).body(view(name, pipelines.save(name, spec)));
  }

  @DeleteMapping("/{name}")
  @ResponseStatus(HttpStatus.NO_CONTENT)
  @Operation(
      summary = "Delete a pipeline",
      description =
          "Deletes its application too, which must be stopped. That destroys its snapshots.")
  void deletePipeline(
      @PathVariable @PipelineName String name,
      @RequestParam(required = false)
          @Parameter(
              description = "The pipeline's name again. Needed once it is deployed.",
              example = Examples.NAME)
          @Nullable String confirm) {
    Application.Ref ref = pipelines.application(name);
    operations.whileIdle(name, () -> jobs.delete(ref, confirm));
  }

  @GetMapping("/{name}/revisions")
  @Operation(summary = "List revisions", description = "The newest first, each with its script.")
  Listing<Revision> listRevisions(@PathVariable @PipelineName String name) {
    return new Listing<>(pipelines.revisions(name));
  }

  private PipelineView view(String name, Revision latest) {
    return ask(() ->
            flink
                .describe(pipelines.application(name))
                .map(
                    found ->
                        new PipelineView(
                            name,
                            found.status(),
                            Applications.revisionOf(found).orElse(null),
                            latest))
                .orElseGet(() -> new PipelineView(name, NOT_DEPLOYED, null, latest)))
        .orElseGet(() -> new PipelineView(name, UNKNOWN, null, latest));
  }

  /** What Weir itself keeps stays readable while AWS does not answer. */
  private static <T> Optional<T> ask(Supplier<T> question) {
    try {
      return Optional.of(question.get());
    } catch (WeirException e) {
      LOG.warn("{}", e.getMessage());
      return Optional.empty();
    }
  }
}
