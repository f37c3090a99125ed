package dev.weir.planner.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One child JVM, from its start to its death. */
final class PlannerJvm {
  /** Room for the classes that Flink generates, which live outside the heap. */
  private static final String MAX_CLASSES = "-XX:MaxMetaspaceSize=512m";

  /** The last Java that has a security manager, with which the child confines itself. */
  private static final int LAST_CONFINING_JAVA = 23;

  private final PlannerProcess.Settings settings;
  private final Path folder;
  private final Process process;

  PlannerJvm(PlannerProcess.Settings settings) throws IOException {
    this.settings = settings;
    folder = Files.createTempDirectory("weir-planner-").toRealPath();
    ProcessBuilder builder =
        new ProcessBuilder(command(settings, folder))
            .directory(folder.toFile())
            .redirectError(folder.resolve("errors.log").toFile());
    // With its own home and these variables, no SDK in it finds credentials or an endpoint.
    builder.environment().clear();
    builder
        .environment()
        .putAll(
            Map.of(
                "HOME",
                folder.toString(),
                "LC_ALL",
                "C.UTF-8",
                "AWS_EC2_METADATA_DISABLED",
                "true"));
    try {
      process = builder.start();
    } catch (IOException e) {
      Scratch.delete(folder);
      throw e;
    }
  }

  ProcessHandle handle() {
    return process.toHandle();
  }

  Path folder() {
    return folder;
  }

  boolean isAlive() {
    return process.isAlive();
  }

  /** Sends a line and returns the answer's, or nothing if that is longer than the limit. */
  Optional<String> exchange(byte[] question, long maxBytes) throws IOException {
    OutputStream questions = process.getOutputStream();
    questions.write(question);
    questions.write('\n');
    questions.flush();
    InputStream answers = process.getInputStream();
    ByteArrayOutputStream answer = new ByteArrayOutputStream();
    byte[] chunk = new byte[8192];
    long length = 0;
    int read;
    do {
      read = answers.read(chunk);
      if (read < 0) {
        throw new EOFException();
      }
      length += read;
      if (length <= maxBytes) {
        answer.write(chunk, 0, read);
      }
    } while (chunk[read - 1] != '\n');
    return length <= maxBytes ? Optional.of(answer.toString(UTF_8)) : Optional.empty();
  }

  /** Completes "The planner ...", after an exchange has failed. */
  String causeOfDeath() throws IOException, InterruptedException {
    if (!process.waitFor(5, TimeUnit.SECONDS)) {
      return "stopped answering.";
    }
    int status = process.exitValue();
    if (status == Wire.OUT_OF_MEMORY) {
      return "ran out of its "
          + settings.heapMegabytes()
          + " MB of memory. Simplify the script, or allow it more.";
    }
    try (Stream<String> log = Files.lines(folder.resolve("errors.log"), ISO_8859_1)) {
      return "died with status "
          + status
          + log.filter(line -> line.matches("Error.*|Exception in.*"))
              .findFirst()
              .map(line -> ": " + line)
              .orElse("")
          + ".";
    } catch (NoSuchFileException e) {
      return "was stopped.";
    }
  }

  void stop() {
    process.destroyForcibly().onExit().join();
    Scratch.delete(folder);
  }

  private static List<String> command(PlannerProcess.Settings settings, Path folder) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of(
            "-Xmx" + settings.heapMegabytes() + "m",
            MAX_CLASSES,
            "-XX:+ExitOnOutOfMemoryError",
            "-XX:+DisplayVMOutputToStderr",
            // The JVM's own warnings would go to standard output, and be taken for an answer.
            "-Xlog:disable",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            // Flink's caches of generated classes hold on to them softly.
            "-XX:SoftRefLRUPolicyMSPerMB=1",
            "-Dfile.encoding=UTF-8",
            "-Duser.timezone=UTC",
            "-Duser.home=" + folder,
            "-Djava.io.tmpdir=" + folder,
            "-Djava.net.preferIPv4Stack=true",
            "-Dlog4j2.level=OFF"));
    if (Runtime.version().feature() <= LAST_CONFINING_JAVA) {
      command.add("-Djava.security.manager=allow");
    }
    Stream.of("lang", "nio", "util")
        .forEach(name -> command.add("--add-opens=java.base/java." + name + "=ALL-UNNAMED"));
    command.add("-cp");
    command.add(
        settings.classPath().stream()
            .map(path -> path.toAbsolutePath().toString())
            .collect(joining(File.pathSeparator)));
    command.add("dev.weir.planner.PlannerMain");
    return command;
  }
}
