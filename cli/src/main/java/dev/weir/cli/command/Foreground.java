package dev.weir.cli.command;

import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.JavaCommand;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** Runs a JVM on this terminal, with the user's environment, and ends with it. */
final class Foreground {
  private final Path scratch = Files.createTempDirectory("weir-");

  Foreground() throws IOException {}

  /** A folder that is deleted when the command ends. */
  Path scratch() {
    return scratch;
  }

  int run(JavaCommand command) throws IOException, InterruptedException {
    ProcessBuilder builder =
        new ProcessBuilder(command.tethered(scratch).words())
            .redirectOutput(ProcessBuilder.Redirect.INHERIT)
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    // It belongs to a Flink that the user has installed, not to the embedded one.
    builder.environment().remove("FLINK_CONF_DIR");
    Process child = builder.start();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(child)));
    return child.waitFor();
  }

  private void stop(Process child) {
    // Process.destroy would also close the tether, and cut a graceful shutdown short.
    child.toHandle().destroy();
    try {
      if (!child.waitFor(30, TimeUnit.SECONDS)) {
        child.destroyForcibly();
      }
      Folders.delete(scratch);
    } catch (IOException | InterruptedException e) {
      System.err.println("Cannot remove " + scratch + ": " + e);
    }
  }
}
