package dev.weir.server.template;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.weir.server.api.Listing;
import dev.weir.server.api.Page;
import dev.weir.server.api.Precondition;
import dev.weir.template.Rendered;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/templates")
@Tag(name = "Templates", description = "SQL with typed parameters.")
class TemplateController {
  private static final String SAVE_EXAMPLE =
      """
      {
        "description": "Writes generated clicks to DynamoDB.",
        "sql": "CREATE TEMPORARY TABLE ticks (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '${rate}');\\nCREATE TEMPORARY TABLE log (fingerprint STRING) WITH ('connector' = 'print');\\nCREATE TEMPORARY VIEW written AS SELECT ddb_write('heartbeat', n, NULL, NULL, NULL) AS fingerprint FROM ticks;\\nINSERT INTO log SELECT * FROM written;",
        "parameters": {
          "rate": {"type": "integer", "description": "Rows a second.", "default": 1},
          "table": {"type": "string", "description": "The click table."}
        },
        "properties": {"ddb.table.name": "${table}"}
      }""";
  private static final String RENDER_EXAMPLE = "{" + ClickExample.PARAMETERS + "}";

  record TemplateSummary(String name, boolean bundled, String description) {}

  record TemplateView(String name, boolean bundled, @JsonUnwrapped TemplateBody body) {}

  record RenderRequest(@Nullable String environment, @Nullable Map<String, Object> parameters) {}

  record RenderResult(String sql, Map<String, String> properties) {}

  private final Templates templates;

  TemplateController(Templates templates) {
    this.templates = templates;
  }

  @GetMapping
  @Operation(summary = "List templates", description = "The bundled ones and your own.")
  Listing<TemplateSummary> listTemplates(Page page) {
    List<String> names =
        templates.names().stream().filter(name -> name.compareTo(page.after()) > 0).toList();
    return page.cut(names, name -> name)
        .map(
            name ->
                new TemplateSummary(
                    name, templates.isBundled(name), templates.get(name).description()));
  }

  @GetMapping("/{name}")
  @Operation(summary = "Read a template", description = "Its SQL and its parameters.")
  TemplateView getTemplate(
      @PathVariable @Parameter(example = "click-events") String name,
      HttpServletResponse response) {
    TemplateBody body = TemplateBody.of(templates.get(name));
    response.setHeader(HttpHeaders.ETAG, templates.entityTag(body));
    return new TemplateView(name, templates.isBundled(name), body);
  }

  @PutMapping("/{name}")
  @Operation(
      summary = "Save a template",
      description = "Answers 201 for a new one. A pipeline takes up a change at its next deploy.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content = @Content(examples = @ExampleObject(SAVE_EXAMPLE))))
  ResponseEntity<TemplateView> saveTemplate(
      @PathVariable @Parameter(example = "heartbeat") String name,
      @RequestBody TemplateBody body,
      @RequestHeader(name = HttpHeaders.IF_MATCH, required = false)
          @Parameter(description = Precondition.IF_MATCH)
          @Nullable String ifMatch,
      @RequestHeader(name = HttpHeaders.IF_NONE_MATCH, required = false)
          @Parameter(description = Precondition.IF_NONE_MATCH)
          @Nullable String ifNoneMatch,
      HttpServletResponse response) {
    HttpStatus status =
        templates.save(name, body, new Precondition(ifMatch, ifNoneMatch))
            ? HttpStatus.CREATED
            : HttpStatus.OK;
    return ResponseEntity.status(status).body(getTemplate(name, response));
  }

  @DeleteMapping("/{name}")
  @ResponseStatus(HttpStatus.NO_CONTENT)
  @Operation(summary = "Delete a template", description = "Refused while a pipeline uses it.")
  void deleteTemplate(@PathVariable @Parameter(example = "heartbeat") String name) {
    templates.delete(name);
  }

  @PostMapping("/{name}/render")
  @Operation(
      summary = "Render a template",
      description =
          "Shows the script that these parameters and the environment's give. Saves nothing.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content = @Content(examples = @ExampleObject(RENDER_EXAMPLE))))
  RenderResult renderTemplate(
      @PathVariable @Parameter(example = "click-events") String name,
      @RequestBody RenderRequest request) {
    Rendered rendered = templates.render(name, request.environment(), request.parameters());
    return new RenderResult(rendered.sql(), rendered.properties());
  }
}
