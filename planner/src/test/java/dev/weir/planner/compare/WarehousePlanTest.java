package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.template.BundledTemplates;
import dev.weir.template.TemplateFolder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Plans of the warehouse templates. */
class WarehousePlanTest {
  private static String rendered(String name, Map<String, Object> changes) {
    TemplateFolder folder = BundledTemplates.folders().get(name);
    Map<String, Object> parameters = new HashMap<>(folder.cases().get(0).parameters());
    parameters.putAll(changes);
    return folder.template().render(parameters, Map.of()).sql();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "latest-per-key",
        "left-join-upsert",
        "interval-join",
        "temporal-join",
        "log-split",
        "window-top-n"
      })
  void eachHasNoWarningIsCompatibleWithItselfAndKeepsNoStateTwice(String name) {
    String sql = rendered(name, Map.of());

    Plan plan = Planner.plan(PlanRequest.of(sql, sql));

    assertThat(plan.findings()).isEmpty();
    assertThat(plan.verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(plan.state()).extracting(Plan.Change::operator).doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @CsvSource({
    "time_format, dd/mm/yyyy, 'dd/mm/yyyy' is not auto",
    "time_zone, Mars, is not a time zone",
    "source, s3://bucket, s3://bucket/key",
    "file_encoding, ansi, windows-1252"
  })
  void aParameterThatWouldSpoilEveryRowIsAnError(String parameter, String value, String words) {
    String sql = rendered("latest-per-key", Map.of("source_kind", "file", parameter, value));

    assertThat(Planner.plan(PlanRequest.of(sql)).findings())
        .singleElement()
        .satisfies(
            finding -> {
              assertThat(finding.severity()).isEqualTo(Finding.Severity.ERROR);
              assertThat(finding.message()).contains(words);
            });
  }

  /** A preview's sources never turn idle, so no case can show the rows that this saves. */
  @Test
  void windowTopNAsksTheWatermarkOnceAndBehindItsShuffle() {
    StreamGraph graph =
        Checker.check(PlanRequest.Script.of(rendered("window-top-n", Map.of())))
            .planned()
            .job()
            .graph();

    List<StreamNode> asking =
        graph.getStreamNodes().stream()
            .filter(node -> node.getOperatorDescription().contains("CURRENT_WATERMARK"))
            .toList();

    assertThat(asking).hasSize(1);
    StreamNode before = asking.get(0);
    while (before.getOperatorName().startsWith("Calc")) {
      before = graph.getStreamNode(before.getInEdgeIndices().get(0));
    }
    assertThat(before.getOperatorName()).startsWith("OverAggregate");
  }
}
