package dev.weir.server.template;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.weir.template.Checkpoints;
import dev.weir.template.Parameter;
import dev.weir.template.ParameterType;
import dev.weir.template.Template;
import io.swagger.v3.oas.annotations.media.Schema;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

@Schema(description = "SQL with placeholders, and the parameters that fill them.")
public record TemplateBody(
    @Nullable String description,
    @NotBlank String sql,
    @Nullable Map<String, @NotNull @Valid ParameterBody> parameters,
    @Schema(
            description =
                "Runtime properties such as ddb.table.name. Values may hold placeholders.")
        @Nullable Map<String, @NotNull String> properties,
    @Schema(description = "For pipelines that set no checkpoint interval of their own.") @Valid
        @Nullable CheckpointsBody settings) {
  record CheckpointsBody(
      @NotNull @Min(10) Long checkpointIntervalMs,
      @NotNull @Min(0) Long minPauseBetweenCheckpointsMs) {}

  record ParameterBody(
      @NotNull
          @jakarta.validation.constraints.Pattern(
              regexp = "string|identifier|integer|boolean|duration|options",
              message = "must be string, identifier, integer, boolean, duration or options")
          String type,
      @Nullable String description,
      @Schema(description = "Without one, the parameter is required.") @JsonProperty("default")
          @Nullable Object defaultValue,
      @Schema(description = "A regular expression for the whole value.")
          @Nullable String pattern) {}

  static TemplateBody of(Template template) {
    Map<String, ParameterBody> parameters = new LinkedHashMap<>();
    for (Parameter parameter : template.parameters()) {
      parameters.put(
          parameter.name(),
          new ParameterBody(
              parameter.type().toString(),
              parameter.description(),
              parameter.defaultValue(),
              parameter.pattern()));
    }
    return new TemplateBody(
        template.description(),
        template.sql(),
        parameters,
        template.properties(),
        template
            .checkpoints()
            .map(own -> new CheckpointsBody(own.intervalMillis(), own.minPauseMillis()))
            .orElse(null));
  }

  Template toTemplate() {
    List<Parameter> declared = new ArrayList<>();
    if (parameters != null) {
      parameters.forEach(
          (name, body) ->
              declared.add(
                  new Parameter(
                      name,
                      ParameterType.named(body.type()).orElseThrow(),
                      requireNonNullElse(body.description(), ""),
                      body.defaultValue(),
                      body.pattern())));
    }
    return new Template(
        requireNonNullElse(description, ""),
        sql,
        declared,
        requireNonNullElse(properties, Map.of()),
        settings == null
            ? null
            : new Checkpoints(
                settings.checkpointIntervalMs(), settings.minPauseBetweenCheckpointsMs()));
  }
}
