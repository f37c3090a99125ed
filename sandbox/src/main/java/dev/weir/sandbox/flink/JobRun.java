package dev.weir.sandbox.flink;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;

/** One run of an application's job, as the service sees it. */
public interface JobRun extends AutoCloseable {
  /** Returns once the job has its tasks, has had its first failure, or has ended well. */
  void run() throws IOException, InterruptedException;

  /** Whether every task is running, or has done its work. */
  boolean isHealthy() throws IOException, InterruptedException;

  boolean hasEnded() throws IOException, InterruptedException;

  /** Takes a savepoint, leaves the job running, and returns the savepoint's address. */
  String savepoint(Path target) throws IOException, InterruptedException;

  /** Stops the job with a savepoint, which also commits what its sinks hold. */
  String stop(Path target) throws IOException, InterruptedException;

  /** Starts a task manager unless one is alive, as the service replaces a lost one. */
  void reviveTaskManager() throws IOException;

  /** Answers a GET of Flink's REST API. */
  JsonNode read(String path) throws IOException, InterruptedException;

  /** The lowest among its vertices, which is as far as the service scales it. */
  default int maxParallelism() throws IOException, InterruptedException {
    String job = "/jobs/" + read("/jobs/overview").at("/jobs/0/jid").asText();
    return read(job)
        .path("vertices")
        .valueStream()
        .mapToInt(vertex -> vertex.path("maxParallelism").asInt())
        .min()
        .orElseThrow();
  }

  @Override
  void close();
}
