package dev.weir.cli.remote;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weir rollback}. */
@Command(
    name = "rollback",
    description = "Return to the previous revision and its snapshot.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {
      "  weir rollback clicks",
      "",
      "Revert the files too, or the next apply deploys them again."
    })
public final class RollbackCommand extends PipelineCommand {
  @Option(
      names = "--allow-duplicates",
      description = "Go on though an Iceberg table that is appended to gets rows twice.")
  private boolean allowDuplicates;

  @Option(names = "--overwrite-drift", description = "Overwrite what was changed outside Weir.")
  private boolean overwriteDrift;

  @Override
  int run(Server server) throws IOException, InterruptedException {
    return carryOut(
        server,
        "rollback",
        Map.of("allowDuplicates", allowDuplicates, "overwriteDrift", overwriteDrift));
  }
}
