package dev.weir.server.plan;

import static java.util.Objects.requireNonNull;

import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.media.Schema;
import java.util.Map;
import org.springdoc.core.customizers.OpenApiCustomizer;
import org.springframework.stereotype.Component;

/** Describes the parts of a plan that are the planner's types, which have no annotations. */
@Component
class PlanDescriptions implements OpenApiCustomizer {
  /** By a schema's name, or by that and a property's. */
  private static final Map<String, String> DESCRIPTIONS =
      Map.of(
          "PlanView.tableChanges",
              "What the job would do to its Iceberg tables as it starts. One that is not safe makes the verdict INCOMPATIBLE.",
          "PlanView.glueTables",
              "The script's tables in a Glue catalog. Each that Weir could not read has a finding with the code table_not_compared.",
          "TableChange", "One difference between a script and an Iceberg table.",
          "TableChange.table", "As the script names it: catalog, database and table.",
          "TableChange.safe", "Whether the job can apply it and keep every value.",
          "TableChange.checked",
              "True if it was found in the real table, false if between the two scripts. No request gets past one that is checked and not safe.",
          "Address", "A table of a Glue catalog.",
          "Address.account", "The catalog's glue.id. There is none for the job's own account.",
          "Address.region", "The catalog's client.region. There is none for the job's own region.");

  @Override
  public void customise(OpenAPI document) {
    DESCRIPTIONS.forEach(
        (path, description) -> {
          String[] names = path.split("\\.", -1);
          Schema<?> schema =
              requireNonNull(document.getComponents().getSchemas().get(names[0]), path);
          Schema<?> described =
              names.length == 1
                  ? schema
                  : requireNonNull(schema.getProperties().get(names[1]), path);
          described.setDescription(description);
        });
  }
}
