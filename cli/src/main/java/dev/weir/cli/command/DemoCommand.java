package dev.weir.cli.command;

import dev.weir.cli.demo.ClickDemo;
import dev.weir.cli.stack.LocalStack;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weir demo}. */
@Command(
    name = "demo",
    footerHeading = "%nExamples:%n",
    footer = {"  weir demo", "  weir demo --exit"},
    description = "Deploy the click pipeline in a sandbox and feed it sample events.")
public final class DemoCommand implements Callable<Integer> {
  @CommandLine.Mixin private StackOptions options = new StackOptions();

  @Option(names = "--exit", description = "Check the result and stop.")
  private boolean exit;

  @Override
  public Integer call() throws IOException, InterruptedException {
    LocalStack stack = options.start();
    if (!new ClickDemo(stack, System.out).run()) {
      System.err.println(
          "The stores do not hold what they should. The logs are in " + stack.runFolder());
      return 1;
    }
    return exit ? 0 : StackOptions.stayUp(stack);
  }
}
