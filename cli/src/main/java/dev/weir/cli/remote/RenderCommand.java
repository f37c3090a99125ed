package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.project.PipelineFile;
import dev.weir.cli.text.Failure;
import dev.weir.cli.text.Terminal;
import dev.weir.planner.protocol.Wire;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code weir render}. */
@Command(
    name = "render",
    description = "Print the script of a template or a pipeline file.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {
      "  weir render -f pipelines/event-counts.yaml",
      "  weir render dynamodb-merge --param source_tables=Old=eu \\",
      "    --param target_table=New > merge.sql"
    })
public final class RenderCommand extends RemoteCommand {
  @Parameters(arity = "0..1", paramLabel = "TEMPLATE", description = "One of the control plane's.")
  private @Nullable String template;

  @Option(
      names = {"-f", "--file"},
      paramLabel = "FILE",
      description = "Or a pipeline file.")
  private @Nullable Path file;

  @Option(names = "--param", paramLabel = "K=V", description = "A parameter of the template.")
  private Map<String, String> parameters = new LinkedHashMap<>();

  @Option(names = "--environment", paramLabel = "NAME", description = "Whose parameters fill in.")
  private @Nullable String environment;

  @Override
  int run(Server server) throws IOException, InterruptedException {
    JsonNode rendered = render(server);
    String sql = rendered.path("sql").asText();
    // A file gets the script exactly.
    print(
        Wire.JSON.createObjectNode().put("sql", sql).set("properties", rendered.path("properties")),
        () -> System.console() == null ? sql : Terminal.printableLines(sql) + "\n");
    return 0;
  }

  private JsonNode render(Server server) throws IOException, InterruptedException {
    if (file != null && template == null && parameters.isEmpty() && environment == null) {
      return Proposal.ask(server, PipelineFile.read(file), null).answer().path("resolved");
    }
    if (file != null || template == null) {
      throw Failure.wrongInput(
          "Give a template with its --param and --environment, or -f FILE alone.");
    }
    Map<String, @Nullable Object> request = new HashMap<>(Map.of("parameters", parameters));
    request.put("environment", environment);
    return server.call("POST", TemplatesCommand.pathOf(template) + "/render", request);
  }
}
