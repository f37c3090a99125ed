package dev.weir.cli.remote;

import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code weir start}. */
@Command(
    name = "start",
    description = "Start a stopped pipeline, from its latest snapshot.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {"  weir start clicks", "  weir start clicks --snapshot before-upgrade"})
public final class StartCommand extends PipelineCommand {
  @Mixin private RestoreOptions restore = new RestoreOptions();

  @Override
  int run(Server server) throws IOException, InterruptedException {
    return carryOut(server, "start", restore.choice().request());
  }
}
