package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import picocli.CommandLine.Command;

/** {@code weir list}. */
@Command(
    name = "list",
    description = "List the pipelines, as Weir last saw them.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {"  weir list", "  weir list --json | jq -r '.items[].name'"})
public final class ListCommand extends RemoteCommand {
  @Override
  int run(Server server) throws IOException, InterruptedException {
    JsonNode pipelines = server.get("/pipelines");
    print(pipelines, () -> Views.pipelines(pipelines));
    return 0;
  }
}
