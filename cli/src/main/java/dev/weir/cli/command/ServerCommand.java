package dev.weir.cli.command;

import dev.weir.cli.stack.ControlPlane;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code weir server}. */
@Command(
    name = "server",
    footerHeading = "%nExamples:%n",
    footer = {"  weir server --server.port=8081"},
    description = "Run the control plane alone, against real AWS.")
public final class ServerCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "--KEY=VALUE",
      description =
          "Configuration, such as --server.port=8081. application.yaml in this folder is read too.")
  private List<String> configuration = new ArrayList<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    return new Foreground().run(ControlPlane.command(Installation.current(), configuration));
  }
}
