package dev.weir.planner.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.weir.sql.ScriptLimits;
import dev.weir.sql.SqlException;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The planner's JVM. It is started when first needed, and again after it has died or hung. It
 * answers one question at a time.
 */
public final class PlannerProcess implements AutoCloseable {
  /** Room for the classes that Flink generates, which live outside the heap. */
  private static final String MOST_CLASSES = "-XX:MaxMetaspaceSize=512m";

  private static final String WARM_UP =
      """
      CREATE TABLE a (k STRING, n INT) WITH ('connector' = 'datagen');
      CREATE TABLE b (k STRING, n INT) WITH ('connector' = 'blackhole');
      INSERT INTO b SELECT k, SUM(n) FROM a WHERE n > 0 GROUP BY k""";

  /** What the child runs with, and how long one question may take. */
  public record Settings(List<Path> classPath, Duration timeout, int heapMegabytes) {}

  private record Child(Process process, BufferedReader answers, Path folder) {}

  private final Settings settings;
  private final Lock turn = new ReentrantLock(true);
  private final ExecutorService exchanges =
      Executors.newCachedThreadPool(
          work -> {
            Thread thread = new Thread(work, "planner");
            thread.setDaemon(true);
            return thread;
          });
  private @Nullable Child child;

  public PlannerProcess(Settings settings) {
    this.settings = settings;
  }

  /** Starts the child and has it load Flink, in the background. */
  public void warmUp() {
    exchanges.submit(() -> plan(PlanRequest.of(WARM_UP)));
  }

  public Plan plan(PlanRequest request) {
    return refusal(request.to().sql())
        .map(Plan::invalid)
        .orElseGet(() -> ask(new Wire.Question(request, null), Plan.class));
  }

  public Preview preview(PreviewRequest request) {
    return refusal(request.sql())
        .map(Preview::failed)
        .orElseGet(() -> ask(new Wire.Question(null, request), Preview.class));
  }

  /** Needs no child, and so no turn. */
  private static Optional<List<Finding>> refusal(String script) {
    try {
      ScriptLimits.check(script);
      return Optional.empty();
    } catch (SqlException e) {
      return Optional.of(
          List.of(Finding.error("invalid_sql", e.position().orElse(null), e.reason())));
    }
  }

  public Wire.Memory memory() {
    return ask(new Wire.Question(null, null), Wire.Memory.class);
  }

  /** The child, while it runs. */
  public synchronized Optional<ProcessHandle> handle() {
    return Optional.ofNullable(child).map(running -> running.process().toHandle());
  }

  private <T> T ask(Wire.Question question, Class<T> type) {
    long limit = settings.timeout().toMillis();
    try {
      // Twice the limit outlasts one question that hangs.
      if (!turn.tryLock(2 * limit, TimeUnit.MILLISECONDS)) {
        throw new PlannerException("The planner is busy with other scripts. Ask again later.");
      }
      try {
        return Wire.JSON.readValue(exchange(Wire.JSON.writeValueAsBytes(question), limit), type);
      } finally {
        turn.unlock();
      }
    } catch (IOException e) {
      stop();
      throw new PlannerException("Cannot talk to the planner: " + e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new PlannerException("Weir stopped waiting for the planner.");
    }
  }

  private String exchange(byte[] question, long limit) throws IOException, InterruptedException {
    Child running = running();
    Future<String> answer =
        exchanges.submit(
            () -> {
              OutputStream questions = running.process().getOutputStream();
              questions.write(question);
              questions.write('\n');
              questions.flush();
              return requireNonNull(running.answers().readLine());
            });
    try {
      return answer.get(limit, TimeUnit.MILLISECONDS);
    } catch (TimeoutException e) {
      stop();
      throw new PlannerException(
          "The planner gave no answer within "
              + settings.timeout().toSeconds()
              + " s and was stopped. Simplify the script, or allow it more time.");
    } catch (ExecutionException e) {
      String cause = causeOfDeath(running);
      stop();
      throw new PlannerException("The planner " + cause + " The next request starts a new one.");
    } catch (InterruptedException e) {
      // Its answer would be taken for the next question's.
      stop();
      throw e;
    }
  }

  private String causeOfDeath(Child dead) throws IOException, InterruptedException {
    if (!dead.process().waitFor(5, TimeUnit.SECONDS)) {
      return "stopped answering.";
    }
    int status = dead.process().exitValue();
    if (status == Wire.OUT_OF_MEMORY) {
      return "ran out of its "
          + settings.heapMegabytes()
          + " MB of memory. Simplify the script, or allow it more.";
    }
    try (Stream<String> log =
        Files.lines(dead.folder().resolve("errors.log"), StandardCharsets.ISO_8859_1)) {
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

  private synchronized Child running() throws IOException {
    if (child != null && child.process().isAlive()) {
      return child;
    }
    stop();
    Path folder = Files.createTempDirectory("weir-planner-");
    ProcessBuilder builder =
        new ProcessBuilder(command(folder))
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
    Process process = builder.start();
    child = new Child(process, process.inputReader(UTF_8), folder);
    return child;
  }

  private List<String> command(Path folder) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of(
            "-Xmx" + settings.heapMegabytes() + "m",
            MOST_CLASSES,
            "-XX:+ExitOnOutOfMemoryError",
            "-XX:+DisplayVMOutputToStderr",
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

  private synchronized void stop() {
    Child stopping = child;
    child = null;
    if (stopping != null) {
      stopping.process().destroyForcibly().onExit().join();
      Scratch.delete(stopping.folder());
    }
  }

  @Override
  public void close() {
    stop();
    exchanges.shutdownNow();
  }
}
