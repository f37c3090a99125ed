package dev.weir.benchmark.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.process.Child;
import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.process.JavaCommand;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.util.function.ThrowingRunnable;

/** One contender's run in a JVM of its own, which prints each result as a line of JSON. */
public final class Trial {
  private Trial() {}

  /** Gives the main class the way and the server's URL, and returns the results by their names. */
  public static Map<String, JsonNode> run(String benchmark, Class<?> main, String way, URI server)
      throws IOException, InterruptedException {
    Path folder =
        Installation.current().home().resolve("benchmarks/target/" + benchmark + "/" + way);
    Folders.delete(folder);
    JavaCommand command =
        new JavaCommand(
                JavaCommand.FLINK_OPENS,
                List.of(Path.of(System.getProperty("java.class.path"))),
                main.getName(),
                List.of(way, server.toString()))
            .withOptions(List.of("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch"));
    Path log = folder.resolve(way + ".log");
    try (Child child = Child.start(way, command, folder, new Account(server).environment())) {
      if (child.waitFor() != 0) {
        throw new IOException(way + " failed. Its log is " + log);
      }
    }
    Map<String, JsonNode> results = new LinkedHashMap<>();
    for (String line : Files.readAllLines(log)) {
      if (line.startsWith("{")) {
        JsonNode result = JsonApi.JSON.readTree(line);
        results.put(way + " " + result.path("name").asText(), result);
      }
    }
    return results;
  }

  /** Runs a contender, and ends the JVM whatever threads it has left. */
  public static void exitAfter(ThrowingRunnable<Exception> contender) {
    int status = 0;
    try {
      contender.run();
    } catch (Exception e) {
      e.printStackTrace();
      status = 1;
    }
    System.exit(status);
  }

  public static void print(Object result) throws IOException {
    System.out.println(JsonApi.JSON.writeValueAsString(result));
  }

  /** The bytes that survive a full collection. */
  public static long liveHeap() {
    System.gc();
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .map(pool -> pool.getCollectionUsage())
        .filter(Objects::nonNull)
        .mapToLong(usage -> usage.getUsed())
        .sum();
  }

  /** Throws if the job has failed. */
  public static void stop(JobClient job) throws Exception {
    CompletableFuture<?> result = job.getJobExecutionResult();
    result.getNow(null);
    job.cancel().get();
    result.handle((done, cancelled) -> "ended").get();
  }
}
