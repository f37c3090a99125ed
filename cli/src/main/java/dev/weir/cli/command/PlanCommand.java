package dev.weir.cli.command;

import dev.weir.cli.plan.PlanText;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.PlannerProcess;
import dev.weir.planner.protocol.Wire;
import dev.weir.sql.ScriptLimits;
import dev.weir.sql.ScriptText;
import dev.weir.sql.SqlException;
import dev.weir.template.Rendered;
import dev.weir.template.Template;
import dev.weir.template.TemplateException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code weir plan}. */
@Command(
    name = "plan",
    footerHeading = "%nExamples:%n",
    footer = {"  weir plan new.sql --from old.sql"},
    description = "Check a script offline, and say what it does with an older one's state.",
    exitCodeListHeading = "Exit status:%n",
    exitCodeList = {
      "0:NEW or COMPATIBLE",
      "1:the planner failed",
      "2:the script has errors",
      "3:state would be lost, or Weir cannot tell"
    })
public final class PlanCommand implements Callable<Integer> {
  /** UTF-16 takes twice the bytes, and a byte-order mark. */
  private static final long MOST_FILE_BYTES = 2L * ScriptLimits.MOST_BYTES + 2;

  @Parameters(paramLabel = "NEW.sql", description = "The script to deploy.")
  private Path script = Path.of("");

  @Option(
      names = "--from",
      paramLabel = "OLD.sql",
      description = "The script that wrote the state.")
  private @Nullable Path old;

  @Option(names = "--param", paramLabel = "K=V", description = "Fill a placeholder in both.")
  private Map<String, String> parameters = new LinkedHashMap<>();

  @Option(names = "--json", description = "Print the whole plan as JSON.")
  private boolean json;

  @Option(names = "--graph", description = "Print the Mermaid graph too.")
  private boolean graph;

  @Mixin private PlannerOptions planner = new PlannerOptions();

  @Override
  public Integer call() throws IOException {
    PlanRequest.Script from = null;
    if (old != null) {
      try {
        from = PlanRequest.Script.of(read(old).sql());
      } catch (SqlException | TemplateException e) {
        return report(old, refusal(e));
      }
    }
    Rendered rendered;
    try {
      rendered = read(script);
    } catch (SqlException | TemplateException e) {
      return report(script, refusal(e));
    }
    try (PlannerProcess process = planner.start()) {
      return report(
          script,
          process
              .plan(new PlanRequest(PlanRequest.Script.of(rendered.sql()), from, null))
              .inTemplate(rendered));
    }
  }

  private Rendered read(Path file) {
    try {
      if (Files.size(file) > MOST_FILE_BYTES) {
        ScriptLimits.checkSize(Files.size(file));
      }
      String text = ScriptText.decode(Files.readAllBytes(file));
      ScriptLimits.check(text);
      return Template.ofScript(text).render(Map.of(), parameters);
    } catch (IOException e) {
      throw new SqlException(
          "Cannot read it: "
              + (e instanceof NoSuchFileException
                  ? "there is no such file."
                  : e.getMessage() + "."));
    }
  }

  private static Plan refusal(RuntimeException error) {
    return Plan.invalid(
        List.of(
            error instanceof SqlException fault
                ? Finding.error("invalid_sql", fault.position().orElse(null), fault.reason())
                : Finding.error(
                    "missing_parameter",
                    null,
                    error.getMessage() + " Give each with --param NAME=VALUE.")),
        List.of());
  }

  private int report(Path file, Plan plan) throws IOException {
    if (json) {
      System.out.println(Wire.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(plan));
    } else if (plan.valid()) {
      System.out.print(PlanText.of(plan, file.toString()) + (graph ? "\n" + plan.graph() : ""));
    }
    if (!plan.valid()) {
      plan.findings().forEach(finding -> System.err.println(PlanText.of(finding, file.toString())));
      return 2;
    }
    return plan.losesNothing() ? 0 : 3;
  }
}
