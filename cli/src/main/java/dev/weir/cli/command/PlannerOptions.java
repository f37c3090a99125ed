package dev.weir.cli.command;

import dev.weir.planner.protocol.PlannerProcess;
import dev.weir.sandbox.process.Installation;
import java.time.Duration;
import picocli.CommandLine.Option;

/** The limits of the planner's JVM. */
final class PlannerOptions {
  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description = "How long one plan or case may take (default: 120).")
  private int seconds = 120;

  @Option(names = "--memory", paramLabel = "MB", description = "The planner's heap (default: 768).")
  private int megabytes = 768;

  PlannerProcess start() {
    return new PlannerProcess(
        new PlannerProcess.Settings(
            Installation.current().plannerClassPath(), Duration.ofSeconds(seconds), megabytes));
  }
}
