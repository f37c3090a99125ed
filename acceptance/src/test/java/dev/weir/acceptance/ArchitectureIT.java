package dev.weir.acceptance;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What each module may use. */
@Execution(ExecutionMode.CONCURRENT)
class ArchitectureIT {
  private static final Path HOME = Installation.current().home();
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .importPaths(
              Stream.of(
                      "sql-templates",
                      "udf-runtime",
                      "warehouse-runtime",
                      "planner",
                      "control-plane",
                      "sandbox",
                      "cli")
                  .map(module -> HOME.resolve(module + "/target/classes"))
                  .toList());

  @ParameterizedTest
  @CsvSource({
    "dev.weir.sql.. dev.weir.template.., org.apache.flink.. org.springframework.. dev.weir.runtime.. dev.weir.server..",
    "dev.weir.runtime.., org.springframework.. org.apache.calcite.. org.apache.flink.table.planner.. dev.weir.server.. dev.weir.sandbox..",
    "dev.weir.runtime.. dev.weir.planner.. dev.weir.server.. dev.weir.cli.. dev.weir.sandbox.., dev.weir.warehouse.. org.apache.flink.cdc.. org.mariadb.. org.apache.phoenix..",
    "dev.weir.warehouse.., org.springframework.. software.amazon.. org.mariadb.. org.apache.flink.table.planner.. dev.weir.server.. dev.weir.sandbox..",
    "dev.weir.runtime.model.. dev.weir.runtime.state.. dev.weir.planner.succession.., org.apache.flink.. dev.weir.runtime.flink.. dev.weir.runtime.graph..",
    "dev.weir.server.., org.apache.flink.. dev.weir.runtime.. dev.weir.sandbox..",
    "dev.weir.planner.protocol.., org.apache.flink.. org.apache.iceberg.. dev.weir.runtime..",
    "dev.weir.planner.., org.springframework.. software.amazon.. dev.weir.server.. dev.weir.sandbox..",
    "dev.weir.server.. dev.weir.cli.., dev.weir.planner.check.. dev.weir.planner.compare.. dev.weir.planner.succession.. dev.weir.planner.offline.. dev.weir.planner.preview..",
    "dev.weir.sandbox.., dev.weir.planner.. dev.weir.server.. dev.weir.runtime.. dev.weir.cli..",
    "dev.weir.cli.., org.apache.flink.. org.springframework.. dev.weir.server.. dev.weir.runtime..",
    "dev.weir.server.rollout.. dev.weir.server.plan.. dev.weir.server.snapshot.. dev.weir.server.pipeline.. dev.weir.server.watch.. dev.weir.server.health.., dev.weir.server.managedflink..",
    "dev.weir.server.rollout.. dev.weir.server.plan.. dev.weir.server.snapshot.. dev.weir.server.engine.. dev.weir.server.pipeline.. dev.weir.server.operation.. dev.weir.server.deployment.. dev.weir.server.health.. dev.weir.server.metrics.. dev.weir.server.watch.. dev.weir.runtime.gate.., software.amazon.."
  })
  void packagesKeepToWhatTheyMayUse(String packages, String forbidden) {
    noClasses()
        .that()
        .resideInAnyPackage(packages.split(" "))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(forbidden.split(" "))
        .check(CLASSES);
  }

  @Test
  void aPlanAllowsTheSetKeysThatTheSandboxDoes() throws IOException {
    assertThat(
            Files.readAllLines(
                HOME.resolve("sandbox/target/classes/dev/weir/sandbox/flink/settable-keys.txt")))
        .filteredOn(line -> !line.startsWith("__") && !line.startsWith("# Not in"))
        .isEqualTo(
            Files.readAllLines(
                HOME.resolve("planner/target/classes/dev/weir/planner/check/settable-keys.txt")));
  }

  @Test
  void theDecisionsOfARolloutReachNoBeanAndNoClock() {
    String decisions =
        "dev.weir.server.rollout.(Rollout|Rollbacks|Changes|Failures|Verification|Transition)";
    noClasses()
        .that()
        .haveNameMatching(decisions)
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "org.springframework.*|.*OperationContext|.*Database|.*Deployments|.*Pipelines")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(CLASSES);
  }

  @Test
  void noPackageOfTheControlPlaneHasMoreThanFifteenClasses() {
    assertThat(
            CLASSES.stream()
                .filter(
                    type ->
                        type.getPackageName().startsWith("dev.weir.server")
                            && type.isTopLevelClass()
                            && !type.getSimpleName().equals("package-info"))
                .collect(
                    Collectors.groupingBy(type -> type.getPackageName(), Collectors.counting())))
        .allSatisfy((name, classes) -> assertThat(classes).as(name).isLessThanOrEqualTo(15));
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("dev.weir.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theControlPlaneHasNoFlinkOnItsClassPath() {
    assertThat(HOME.resolve("control-plane/target/lib"))
        .isNotEmptyDirectory()
        .isDirectoryNotContaining("glob:**org.apache.flink*");
  }
}
