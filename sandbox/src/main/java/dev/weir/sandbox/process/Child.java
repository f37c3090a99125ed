package dev.weir.sandbox.process;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A child process that logs to a file and is stopped by its process id. */
public final class Child implements AutoCloseable {
  /** A look at whether the child serves yet. */
  public interface Readiness {
    boolean isReady() throws InterruptedException;
  }

  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private final String name;
  private final Path log;
  private final Process process;

  private Child(String name, Path log, Process process) {
    this.name = name;
    this.log = log;
    this.process = process;
  }

  /** The child sees none of the caller's own AWS or Weir variables, only those given. */
  public static Child start(
      String name, List<String> command, Path folder, Map<String, String> environment)
      throws IOException {
    Path log = Files.createDirectories(folder).resolve(name + ".log");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
    builder
        .environment()
        .keySet()
        .removeIf(key -> key.matches("(AWS|DDB|WEIR|SPRING|SERVER|FLINK|HADOOP)_.*"));
    builder.environment().putAll(environment);
    try {
      return new Child(name, log, builder.start());
    } catch (IOException e) {
      throw new IOException(
          "Cannot start " + name + ": " + command.get(0) + " is missing or does not run.", e);
    }
  }

  /** Starts a JVM that ends with this one. */
  public static Child start(
      String name, JavaCommand command, Path folder, Map<String, String> environment)
      throws IOException {
    return start(name, command.tethered(folder).words(), folder, environment);
  }

  public void awaitPort(int port) throws IOException, InterruptedException {
    await(() -> Loopback.isListening(port));
  }

  public void await(Readiness readiness) throws IOException, InterruptedException {
    Instant deadline = Instant.now().plus(PATIENCE);
    while (!readiness.isReady()) {
      if (!process.isAlive()) {
        throw new IOException(name + " ended while starting. Its log is " + log);
      }
      if (Instant.now().isAfter(deadline)) {
        throw new IOException(name + " did not start in " + PATIENCE + ". Its log is " + log);
      }
      Thread.sleep(100);
    }
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** Asks it to end, as Kubernetes does. Process.destroy would also cut its tether. */
  public void terminate() {
    process.toHandle().destroy();
  }

  public int waitFor() throws InterruptedException {
    return process.waitFor();
  }

  /**
   * Kills it and its own children, and waits until it is gone. Nothing in the sandbox outlives a
   * run.
   */
  @Override
  public void close() {
    // They go first, while their parent is there to collect them.
    for (ProcessHandle child : process.descendants().toList()) {
      child.destroyForcibly();
      child.onExit().completeOnTimeout(child, 5, TimeUnit.SECONDS).join();
    }
    process.destroyForcibly().onExit().join();
  }
}
