package dev.weir.cli.command;

import dev.weir.cli.plan.CaseRun;
import dev.weir.cli.project.Project;
import dev.weir.cli.text.Terminal;
import dev.weir.planner.protocol.PlannerProcess;
import dev.weir.sql.Spelling;
import dev.weir.sql.SqlException;
import dev.weir.template.BundledTemplates;
import dev.weir.template.Template;
import dev.weir.template.TemplateFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code weir test}. */
@Command(
    name = "test",
    footerHeading = "%nExamples:%n",
    footer = {"  weir test", "  weir test click-events templates/mine"},
    description = "Run templates' test cases on real Flink, offline.",
    exitCodeListHeading = "Exit status:%n",
    exitCodeList = {"0:all passed", "1:a case failed", "2:a template or its cases cannot be read"})
public final class TestCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "TEMPLATE|FOLDER",
      description =
          "A bundled template, a folder with template.sql and cases.yaml, or a folder of such folders. The default is templates/ in a folder that weir init has laid out, and else all bundled ones.")
  private List<String> targets = new ArrayList<>();

  @Mixin private PlannerOptions planner = new PlannerOptions();

  @Override
  public Integer call() throws IOException {
    List<CaseRun> runs = new ArrayList<>();
    try {
      for (TemplateFolder folder : folders()) {
        Template template = folder.template();
        folder.cases().forEach(each -> runs.add(new CaseRun(folder.name(), template, each)));
      }
    } catch (SqlException e) {
      System.err.println(e.getMessage());
      return 2;
    }
    int failed = 0;
    try (PlannerProcess process = planner.start()) {
      for (CaseRun run : runs) {
        List<String> faults = run.faults(process);
        System.out.println(
            Terminal.printable((faults.isEmpty() ? "ok    " : "FAIL  ") + run.title()));
        faults.forEach(line -> System.out.println("      " + Terminal.printable(line)));
        failed += faults.isEmpty() ? 0 : 1;
      }
    }
    System.out.println((runs.size() - failed) + " passed, " + failed + " failed");
    return failed == 0 ? 0 : 1;
  }

  private List<TemplateFolder> folders() throws IOException {
    if (targets.isEmpty() && Project.isHere()) {
      return within(Project.TEMPLATES);
    }
    Map<String, TemplateFolder> bundled = BundledTemplates.folders();
    List<TemplateFolder> folders =
        new ArrayList<>(targets.isEmpty() ? bundled.values() : List.of());
    for (String target : targets) {
      if (Files.isDirectory(Path.of(target))) {
        folders.addAll(within(Path.of(target)));
      } else {
        folders.add(
            Optional.ofNullable(bundled.get(target))
                .orElseThrow(
                    () ->
                        new SqlException(
                            target
                                + " is neither a folder nor a bundled template."
                                + Spelling.suggestion(target, bundled.keySet()))));
      }
    }
    return folders;
  }

  private static List<TemplateFolder> within(Path folder) throws IOException {
    try (Stream<Path> children = Files.list(folder)) {
      List<Path> templates =
          children
              .filter(child -> Files.exists(child.resolve(TemplateFolder.SQL)))
              .sorted()
              .toList();
      boolean itself = templates.isEmpty() || Files.exists(folder.resolve(TemplateFolder.SQL));
      return (itself ? List.of(folder) : templates).stream().map(TemplateFolder::at).toList();
    }
  }
}
