package dev.weir.cli.remote;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weir stop}. */
@Command(
    name = "stop",
    description = "Take a snapshot and stop.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {"  weir stop clicks", "  weir stop clicks --force"})
public final class StopCommand extends PipelineCommand {
  @Option(names = "--force", description = "Take no snapshot, and interrupt any other operation.")
  private boolean force;

  @Override
  int run(Server server) throws IOException, InterruptedException {
    return carryOut(server, "stop", Map.of("force", force));
  }
}
