package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.Checker;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.template.BundledTemplates;
import dev.weir.template.TemplateFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Ids are in users' snapshots. If one of these fails, the change would orphan their state: undo it,
 * or give it a new scheme that can still read this one. Only ever add to the golden files.
 */
class GoldenIdsTest {
  static Stream<String> templates() {
    return BundledTemplates.folders().keySet().stream();
  }

  @ParameterizedTest
  @MethodSource("templates")
  void aBundledTemplateKeepsItsIdsAndHasNoFinding(String name) throws IOException {
    TemplateFolder folder = BundledTemplates.folders().get(name);
    String sql = folder.template().render(folder.cases().get(0).parameters(), Map.of()).sql();

    CheckResult checked = Checker.check(PlanRequest.Script.of(sql));

    assertThat(checked.findings()).isEmpty();
    assertGolden(name, idsOf(checked));
  }

  @Test
  void clickEventsKeepsTheIdsThatFlinkGaveItBeforeWeirNamedAny() throws IOException {
    TemplateFolder folder = BundledTemplates.folders().get("click-events");
    String sql = folder.template().render(folder.cases().get(0).parameters(), Map.of()).sql();

    assertGolden("click-events-by-flink", idsOf(sql, ";SET 'weir.state.ids' = 'flink'"));
  }

  @Test
  void eachKindOfOperatorKeepsItsIds() throws IOException {
    List<String> ids = new ArrayList<>();
    for (String job : Edit.all().stream().map(Edit::before).distinct().toList()) {
      ids.addAll(
          idsOf(
              job.replaceAll("\\$\\{(source|sink)}", "'properties.bootstrap.servers' = 'b:1'")
                  .replace("${warehouse}", "s3://w"),
              ""));
    }

    assertGolden("corpus", ids.stream().distinct().toList());
  }

  private static List<String> idsOf(String sql, String addendum) {
    return idsOf(Checker.check(new PlanRequest.Script(sql, addendum, Map.of(), 1)));
  }

  private static List<String> idsOf(CheckResult checked) {
    assertThat(checked.errors()).isEmpty();
    return checked.planned().operators().stream()
        .flatMap(
            operator -> operator.parts().values().stream().map(id -> id + "  " + operator.title()))
        .sorted()
        .toList();
  }

  private static void assertGolden(String name, List<String> ids) throws IOException {
    Files.write(Files.createDirectories(Path.of("target/golden")).resolve(name + ".txt"), ids);
    assertThat(ids)
        .isNotEmpty()
        .isEqualTo(Files.readAllLines(Path.of("src/test/resources/golden", name + ".txt")));
  }
}
