package dev.weir.cli;

import static java.util.Objects.requireNonNull;

import dev.weir.cli.command.DemoCommand;
import dev.weir.cli.command.PlanCommand;
import dev.weir.cli.command.RunCommand;
import dev.weir.cli.command.SandboxCommand;
import dev.weir.cli.command.ServerCommand;
import dev.weir.cli.command.TestCommand;
import java.nio.file.FileSystemException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Exits 0 when done, 1 on a failure, 2 on wrong input, and 3 if a plan may lose state. */
@Command(
    name = "weir",
    description = "Runs Flink SQL pipelines on Amazon Managed Service for Apache Flink.",
    subcommands = {
      DemoCommand.class,
      SandboxCommand.class,
      ServerCommand.class,
      RunCommand.class,
      PlanCommand.class,
      TestCommand.class
    })
public final class Weir {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  private Weir() {}

  public static void main(String[] args) {
    CommandLine command =
        new CommandLine(new Weir())
            // A value that starts with @ is a value, not a file of arguments.
            .setExpandAtFiles(false)
            .setExecutionExceptionHandler(
                (error, line, parsed) -> {
                  line.getErr()
                      .println(
                          error instanceof FileSystemException || error.getMessage() == null
                              ? error
                              : error.getMessage());
                  return 1;
                });
    requireNonNull(command.getSubcommands().get("server"))
        .setUnmatchedOptionsArePositionalParams(true);
    System.exit(command.execute(args));
  }
}
