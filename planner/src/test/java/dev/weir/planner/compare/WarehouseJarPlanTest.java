package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.sql.RuntimeJar;
import dev.weir.template.BundledTemplates;
import dev.weir.template.TemplateFolder;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Plans of scripts that need the warehouse JAR. */
class WarehouseJarPlanTest {
  private static String render(String template, Map<String, Object> changes) {
    TemplateFolder folder = BundledTemplates.folders().get(template);
    Map<String, Object> parameters = new HashMap<>(folder.cases().get(0).parameters());
    parameters.putAll(changes);
    return folder.template().render(parameters, Map.of()).sql();
  }

  @ParameterizedTest
  @ValueSource(strings = {"cart-add", "dimension-sync"})
  void aScriptThatDoesNotNameTheJarIsToldTo(String template) {
    String sql = render(template, Map.of()).replace(RuntimeJar.WAREHOUSE.statement(), "");

    Plan plan = Planner.plan(PlanRequest.of(sql));

    assertThat(plan.valid()).isFalse();
    assertThat(plan.findings())
        .singleElement()
        .asString()
        .contains("Add SET 'weir.runtime.jar' = 'warehouse';");
  }

  @Test
  void otherStoresKeepTheRoutersStateAndAnotherConfigurationTableDoesNot() {
    String before = render("dimension-sync", Map.of());

    Plan stores =
        Planner.plan(
            PlanRequest.of(
                render(
                    "dimension-sync",
                    Map.of(
                        "stores",
                        "dynamodb,mysql",
                        "mysql_url",
                        "jdbc:mysql://db/dim",
                        "drop_tables",
                        true)),
                before));
    Plan table =
        Planner.plan(
            PlanRequest.of(render("dimension-sync", Map.of("config_table", "other")), before));

    assertThat(stores.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(stores.findings())
        .singleElement()
        .matches(added -> added.code().equals("sink_starts_empty"));
    assertThat(table.verdict()).isEqualTo(Plan.Verdict.INCOMPATIBLE);
    assertThat(table.summary()).contains("Router(route_dimensions)");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          'warehouse'            # 'big'             # must be standard or warehouse
          TABLE rules,           # rules,            # write CREATE TEMPORARY VIEW name AS
          TABLE rules,           # TABLE messages,   # takes three tables with these columns
          'database' =           # 'databse' =       # Did you mean database?
          'stores' = 'dynamodb'  # 'stores' = 'mysql' # The store mysql needs mysql.url
          """)
  void aMistakeIsNamed(String right, String wrong, String cause) {
    String sql = render("dimension-sync", Map.of()).replace(right, wrong);

    assertThat(Planner.plan(PlanRequest.of(sql)).findings())
        .singleElement()
        .asString()
        .contains(cause);
  }
}
