package dev.weir.cli.command;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** {@code weir sandbox}. */
@Command(
    name = "sandbox",
    footerHeading = "%nExamples:%n",
    footer = {
      "  weir sandbox",
      "  set -a; . .weir/sandbox.env; set +a    in a second shell, for the AWS CLI"
    },
    description = "Run local AWS, Kafka and the control plane, with nothing deployed.")
public final class SandboxCommand implements Callable<Integer> {
  @CommandLine.Mixin private StackOptions options = new StackOptions();

  @Override
  public Integer call() throws IOException, InterruptedException {
    return StackOptions.stayUp(options.start());
  }
}
