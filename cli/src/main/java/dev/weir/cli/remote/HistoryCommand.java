package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weir history}. */
@Command(
    name = "history",
    description = "List a pipeline's operations, the newest first.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = "  weir history clicks --limit 5")
public final class HistoryCommand extends PipelineCommand {
  @Option(names = "--limit", paramLabel = "N", description = "Up to 1000 (default: 20).")
  private int limit = 20;

  @Override
  int run(Server server) throws IOException, InterruptedException {
    JsonNode operations = server.get("/pipelines/" + pipeline() + "/operations?limit=" + limit);
    print(operations, () -> Views.operations(operations));
    return 0;
  }
}
