package dev.weir.planner.protocol;

import dev.weir.planner.protocol.RequestQueue.Priority;
import dev.weir.sql.ScriptLimits;
import dev.weir.sql.SqlException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The planner's JVM. It is started when first needed, and again after it has died or hung. It
 * answers one question at a time.
 */
public final class PlannerProcess implements AutoCloseable {
  /** A parsed answer takes about ten times its size, and must not fill the caller's heap. */
  private static final long MAX_ANSWER_BYTES = Runtime.getRuntime().maxMemory() / 32;

  private static final String WARM_UP =
      """
      CREATE TABLE a (k STRING, n INT) WITH ('connector' = 'datagen');
      CREATE TABLE b (k STRING, n INT) WITH ('connector' = 'blackhole');
      INSERT INTO b SELECT k, SUM(n) FROM a WHERE n > 0 GROUP BY k""";

  /** What the child runs with, and how long one question may take. */
  public record Settings(List<Path> classPath, Duration timeout, int heapMegabytes) {}

  /**
   * How callers share the child.
   *
   * @param maxWaiting how many requests may wait, not counting the urgent ones
   * @param patience how long an urgent request waits before the running one must give way
   */
  public record Sharing(int maxWaiting, Duration patience) {}

  private final Settings settings;
  private final RequestQueue queue;
  private @Nullable PlannerJvm child;
  private boolean closed;

  /** For one caller, who needs no limits. */
  public PlannerProcess(Settings settings) {
    this(settings, new Sharing(Integer.MAX_VALUE, settings.timeout()));
  }

  public PlannerProcess(Settings settings, Sharing sharing) {
    this.settings = settings;
    queue = new RequestQueue(sharing.maxWaiting(), sharing.patience());
  }

  /** Starts the child and has it load Flink, in the background. */
  public void warmUp() {
    // To make this give way would only have the next request start from the beginning.
    inBackground(new FutureTask<>(() -> planUrgently(PlanRequest.of(WARM_UP))));
  }

  public Plan plan(PlanRequest request) {
    return plan(request, Priority.ORDINARY);
  }

  /** Goes before all other requests, and interrupts one that takes long. */
  public Plan planUrgently(PlanRequest request) {
    return plan(request, Priority.URGENT);
  }

  private Plan plan(PlanRequest request, Priority priority) {
    return refusal(request.to().sql())
        .map(errors -> Plan.invalid(errors, List.of()))
        .orElseGet(() -> ask(new Wire.Question(request, null), Plan.class, priority));
  }

  public Preview preview(PreviewRequest request) {
    return refusal(request.sql())
        .map(Preview::failed)
        .orElseGet(() -> ask(new Wire.Question(null, request), Preview.class, Priority.ORDINARY));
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
    return ask(new Wire.Question(null, null), Wire.Memory.class, Priority.ORDINARY);
  }

  /** The child, while it runs. */
  public synchronized Optional<ProcessHandle> handle() {
    return Optional.ofNullable(child).map(PlannerJvm::handle);
  }

  synchronized Optional<Path> folder() {
    return Optional.ofNullable(child).map(PlannerJvm::folder);
  }

  /** Gives the child's memory back, if no request has come for that long. */
  public void stopIfIdleFor(Duration time) {
    queue.ifIdleFor(time, this::stop);
  }

  private <T> T ask(Wire.Question question, Class<T> type, Priority priority) {
    // Twice the limit outlasts one question that hangs.
    long deadline = System.nanoTime() + 2 * settings.timeout().toNanos();
    try {
      while (true) {
        try (RequestQueue.Turn turn = queue.enter(priority, deadline)) {
          return exchange(question, type, turn);
        } catch (CancellationException e) {
          // It gave way to an urgent request. A question changes nothing, so it is asked again.
          if (deadline - System.nanoTime() <= 0) {
            throw new PlannerException("The planner is busy with deploys. Ask again later.");
          }
        }
      }
    } catch (IOException e) {
      throw new PlannerException("Cannot talk to the planner: " + e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new PlannerException("Weir stopped waiting for the planner.");
    }
  }

  private <T> T exchange(Wire.Question question, Class<T> type, RequestQueue.Turn turn)
      throws IOException, InterruptedException {
    byte[] line = Wire.JSON.writeValueAsBytes(question);
    PlannerJvm running = running();
    FutureTask<Optional<String>> answer =
        new FutureTask<>(() -> running.exchange(line, MAX_ANSWER_BYTES));
    inBackground(answer);
    turn.whenPreempted(() -> answer.cancel(false));
    try {
      return read(answer.get(settings.timeout().toMillis(), TimeUnit.MILLISECONDS), type);
    } catch (TimeoutException e) {
      stop();
      throw new PlannerException(
          "The planner gave no answer within "
              + settings.timeout().toSeconds()
              + " s and was stopped. Simplify the script, or allow it more time.");
    } catch (ExecutionException e) {
      try {
        throw new PlannerException(
            "The planner " + running.causeOfDeath() + " The next request starts a new one.");
      } finally {
        stop();
      }
    } catch (InterruptedException | CancellationException | IOException e) {
      // What it sends next would be taken for the next question's answer.
      stop();
      throw e;
    }
  }

  private <T> T read(Optional<String> answer, Class<T> type) throws IOException {
    String line =
        answer.orElseThrow(
            () ->
                new PlannerException(
                    "The planner's answer is larger than the "
                        + (MAX_ANSWER_BYTES >> 20)
                        + " MB that Weir has memory for. Give it fewer or smaller rows."));
    if (!line.startsWith(Wire.FAILURE)) {
      return Wire.JSON.readValue(line, type);
    }
    // What is left of that JVM cannot be trusted with the next script.
    stop();
    throw new PlannerException(
        "The planner failed: "
            + Wire.JSON.readValue(line.substring(Wire.FAILURE.length()), String.class));
  }

  private static void inBackground(FutureTask<?> task) {
    Thread thread = new Thread(task, "planner");
    thread.setDaemon(true);
    thread.start();
  }

  private synchronized PlannerJvm running() throws IOException {
    if (closed) {
      throw new PlannerException("Weir is stopping, and so is its planner.");
    }
    if (child == null || !child.isAlive()) {
      stop();
      child = new PlannerJvm(settings);
    }
    return child;
  }

  private synchronized void stop() {
    if (child != null) {
      child.stop();
      child = null;
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    stop();
  }
}
