package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import picocli.CommandLine.Command;

/** {@code weir status}. */
@Command(
    name = "status",
    description = "Show a pipeline's status, health and drift as they are now.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {"  weir status clicks", "  weir status clicks --json | jq -r .health.state"})
public final class StatusCommand extends PipelineCommand {
  @Override
  int run(Server server) throws IOException, InterruptedException {
    JsonNode pipeline = server.get("/pipelines/" + pipeline());
    print(pipeline, () -> Views.pipeline(pipeline));
    return 0;
  }
}
