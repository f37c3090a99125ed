package dev.weir.server.plan;

import dev.weir.server.alarm.Alarms;
import dev.weir.server.api.Faults;
import dev.weir.server.deployment.Drift;
import dev.weir.server.engine.Application;
import dev.weir.server.engine.ApplicationView;
import dev.weir.server.engine.Engine;
import dev.weir.server.operation.Operations;
import dev.weir.server.pipeline.Applications;
import dev.weir.server.pipeline.PipelineSpec;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Resolved;
import dev.weir.server.pipeline.Revision;
import dev.weir.server.pipeline.RevisionDiff;
import dev.weir.server.pipeline.StatusCache;
import dev.weir.server.template.TemplateBody;
import dev.weir.server.template.Templates;
import dev.weir.template.Template;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Says what saving a pipeline and deploying it would do, and saves nothing. */
@Component
class DryRuns {
  record DryRunRequest(
      @Schema(requiredMode = Schema.RequiredMode.REQUIRED) @Nullable PipelineSpec pipeline,
      @Schema(description = "Takes the place of the template that the pipeline names.")
          @Nullable TemplateBody template,
      @Schema(description = "Plan against this snapshot, and not the latest state.")
          @Nullable String snapshotName) {}

  record DryRunResult(
      @Schema(description = "The application's status, or NOT_DEPLOYED.") String status,
      @Nullable Integer deployedRevision,
      @Schema(
              description =
                  "Nothing differs, nothing has drifted, and the last deploy succeeded or was undone.")
          boolean upToDate,
      @Schema(description = "The newest revision is just this.") boolean saved,
      @Schema(description = "From the deployed revision.") List<RevisionDiff.Edit> edits,
      @Schema(description = "For If-Match on the save. Left out for a new pipeline.")
          @Nullable String entityTag,
      Resolved resolved,
      PlanView plan) {}

  private final Templates templates;
  private final Pipelines pipelines;
  private final Engine engine;
  private final Applications applications;
  private final Operations operations;
  private final Alarms alarms;
  private final Origins origins;
  private final Plans plans;

  DryRuns(
      Templates templates,
      Pipelines pipelines,
      Engine engine,
      Applications applications,
      Operations operations,
      Alarms alarms,
      Origins origins,
      Plans plans) {
    this.templates = templates;
    this.pipelines = pipelines;
    this.engine = engine;
    this.applications = applications;
    this.operations = operations;
    this.alarms = alarms;
    this.origins = origins;
    this.plans = plans;
  }

  DryRunResult run(String name, DryRunRequest request) {
    PipelineSpec spec = request.pipeline();
    if (spec == null) {
      Faults faults = new Faults();
      faults.add("pipeline", "is required.");
      throw faults.toException("try the change");
    }
    // Read first, so that a save that comes meanwhile makes it stale.
    Optional<Revision> latest = pipelines.findLatest(name);
    Optional<Template> unsaved =
        Optional.ofNullable(request.template())
            .filter(unused -> spec.template() != null)
            .map(body -> templates.check(spec.template(), body));
    Revision draft = pipelines.draft(name, spec, unsaved);
    Application.Ref ref = pipelines.application(name, draft);
    ApplicationView view = engine.observe(ref);
    Optional<Application> application = applications.findOwn(view);
    Optional<Revision> deployed = application.flatMap(pipelines::revisionIn);
    List<RevisionDiff.Edit> edits =
        deployed.map(old -> RevisionDiff.between(old, draft)).orElse(List.of());
    PlanView plan =
        plans.plan(ref, draft, unsaved, application, origins.of(view, request.snapshotName()));
    return new DryRunResult(
        application.map(Application::status).orElse(StatusCache.NOT_DEPLOYED),
        deployed.map(Revision::revision).orElse(null),
        deployed.isPresent()
            && edits.isEmpty()
            && Drift.overwritable(plan.drift()).isEmpty()
            && alarms.follow(ref, draft.resolved().settings())
            && !operations.isUnsettled(name),
        latest.equals(Optional.of(draft)),
        edits,
        latest.map(Revision::entityTag).orElse(null),
        draft.resolved(),
        plan);
  }
}
