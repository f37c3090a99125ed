package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.text.Failure;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weir snapshot}. */
@Command(
    name = "snapshot",
    description = "Take a snapshot, or list them.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {"  weir snapshot clicks --name before-upgrade", "  weir snapshot clicks --list"})
public final class SnapshotCommand extends PipelineCommand {
  @Option(names = "--name", paramLabel = "NAME", description = "The default is made from the time.")
  private @Nullable String snapshot;

  @Option(names = "--list", description = "List the snapshots, and take none.")
  private boolean list;

  @Override
  int run(Server server) throws IOException, InterruptedException {
    if (!list) {
      return carryOut(server, "snapshots", snapshot == null ? Map.of() : Map.of("name", snapshot));
    }
    if (snapshot != null) {
      throw Failure.wrongInput("Give --name or --list, not both.");
    }
    JsonNode snapshots = server.get("/pipelines/" + pipeline() + "/snapshots");
    print(snapshots, () -> Views.snapshots(snapshots));
    return 0;
  }
}
