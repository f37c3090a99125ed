package dev.weir.benchmark.lake;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.benchmark.lake.Feed.Message;
import dev.weir.benchmark.lake.TableWatcher.Size;
import dev.weir.cli.stack.LocalStack;
import dev.weir.sandbox.client.Lake;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.wire.Account;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/**
 * Runs click-events twice on the same events, with upkeep and without. First the two drain equal
 * backlogs in turn. Then both are fed steadily, while the one with upkeep is killed, updated and
 * rolled back. At the end Spark and PyIceberg read the tables.
 */
public final class LakeBenchmark {
  private record Scale(int checkpoints, int rounds, int backlog) {}

  private record Drain(long rows, double seconds) {
    Drain plus(Drain other) {
      return new Drain(rows + other.rows, seconds + other.seconds);
    }

    double rate() {
      return rows / seconds;
    }
  }

  private static final Scale FULL = new Scale(500, 4, 100_000);
  private static final Scale SMALL = new Scale(60, 1, 30_000);
  private static final LocalDate BACKLOG_DAY = LocalDate.parse("2026-03-01");
  private static final LocalDate STEADY_DAY = LocalDate.parse("2026-03-02");
  private static final int EVENTS_PER_TICK = 50;
  private static final long TICK_MILLIS = 200;
  private static final int TICKS_PER_HOUR = 150;
  private static final double MAX_GROWTH = 1.5;

  /** On two busy cores, a job takes four minutes to start. */
  private static final Duration PATIENCE = Duration.ofMinutes(15);

  private final Instant start = Instant.now();
  private final Scale scale;
  private final LocalStack stack;
  private final Feed feed;
  private final ClickPipeline kept;
  private final ClickPipeline plain;
  private final TableWatcher keptTable;
  private final TableWatcher plainTable;
  private final Size[] peakByHalf = {Size.NONE, Size.NONE};
  private int ticks;
  private boolean passed = true;

  private LakeBenchmark(Scale scale, LocalStack stack) throws Exception {
    this.scale = scale;
    this.stack = stack;
    feed = stack.sandbox().own(new Feed(stack.sandbox().bootstrapServers()));
    kept = stack.sandbox().own(new ClickPipeline("kept", ClickPipeline.WITH_UPKEEP, stack));
    plain = stack.sandbox().own(new ClickPipeline("plain", ClickPipeline.WITHOUT_UPKEEP, stack));
    log("Deploying both pipelines");
    kept.deploy("first");
    plain.deploy("twin");
    Lake lake = stack.sandbox().own(new Lake(stack.sandbox().account(), Account.ID));
    keptTable = new TableWatcher(lake, kept.name());
    plainTable = new TableWatcher(lake, plain.name());
  }

  public static void main(String[] args) throws Exception {
    if (args.length > 0 && !List.of(args).equals(List.of("--small"))) {
      System.err.println("Usage: benchmarks/run lake [--small]");
      System.exit(2);
    }
    OutsideReaders readers = OutsideReaders.installed();
    Installation installation = Installation.current();
    boolean passed;
    try (LocalStack stack =
        new LocalStack(installation, installation.home().resolve("benchmarks/target/lake"))) {
      stack.start();
      passed = new LakeBenchmark(args.length > 0 ? SMALL : FULL, stack).run(readers);
    }
    System.out.println(passed ? "PASSED" : "FAILED");
    System.exit(passed ? 0 : 1);
  }

  private boolean run(OutsideReaders readers) throws Exception {
    compareThroughput();
    int before = feed.events();
    feedSteadily();
    log("Waiting for the last partitions to close");
    awaitAllRows();
    Size keptSize = keptTable.size();
    Size plainSize = plainTable.size();
    kept.operate("stop");
    plain.operate("stop");
    checkGrowth(keptSize, plainSize);
    log("Reading with Spark and PyIceberg");
    checkReaders(
        readers.read(stack.sandbox().account(), STEADY_DAY, stack.runFolder().resolve("readers")),
        feed.events() - before);
    log("Done");
    return passed;
  }

  private void compareThroughput() throws Exception {
    Drain with = new Drain(0, 0);
    Drain without = new Drain(0, 0);
    long rewritten = 0;
    // Round 0 warms both up. Each backlog is an hour of events, from half past to half past.
    for (int round = 0; round <= scale.rounds(); round++) {
      List<Message> backlog =
          feed.next(
              scale.backlog() / (round == 0 ? 3 : 1),
              midnight(BACKLOG_DAY),
              round + 0.5,
              round + 1.5);
      feed.forget();
      for (ClickPipeline pipeline : round % 2 == 0 ? List.of(kept, plain) : List.of(plain, kept)) {
        long before = keptTable.look().rowsRewritten();
        Drain drain = drain(pipeline, backlog);
        long meanwhile = keptTable.look().rowsRewritten() - before;
        await("upkeep to finish", () -> keptTable.look().total("delete-files") == 0);
        log(
            "Round %d, %s: %,.0f rows/s. Rewritten meanwhile: %,d rows, and afterwards %,d"
                .formatted(
                    round,
                    pipeline.name(),
                    drain.rate(),
                    meanwhile,
                    keptTable.rowsRewritten() - before - meanwhile));
        if (round > 0 && pipeline == kept) {
          with = with.plus(drain);
          rewritten += meanwhile;
        } else if (round > 0) {
          without = without.plus(drain);
        }
      }
    }
    check(
        with.rate() >= 0.9 * without.rate(),
        "Throughput: %,.0f rows/s with upkeep and %,.0f without, a ratio of %.2f (at least 0.90)",
        with.rate(),
        without.rate(),
        with.rate() / without.rate());
    check(
        rewritten >= with.rows() / 2,
        "Upkeep rewrote %,d rows while %,d were drained (at least half as many)",
        rewritten,
        with.rows());
  }

  /** From the moment that the backlog can be read until its last row has passed the job. */
  private Drain drain(ClickPipeline pipeline, List<Message> backlog) throws Exception {
    TableWatcher table = pipeline == kept ? keptTable : plainTable;
    long rows =
        backlog.stream().map(Message::number).distinct().count()
            + backlog.stream().filter(Message::replay).count();
    long end = pipeline.rowsOut() + rows;
    long committed = table.look().rowsCommitted() + rows;
    feed.send(backlog, List.of(pipeline.name()));
    long began = System.nanoTime();
    Instant deadline = Instant.now().plus(PATIENCE);
    for (int poll = 1; pipeline.rowsOut() < end; poll++) {
      if (Instant.now().isAfter(deadline)) {
        throw new IOException(pipeline.name() + " did not drain its backlog in " + PATIENCE + ".");
      }
      Thread.sleep(50);
      if (poll % 100 == 0) {
        table.look();
      }
    }
    double seconds = (System.nanoTime() - began) / 1e9;
    await("the last commit", () -> table.look().rowsCommitted() >= committed);
    return new Drain(rows, seconds);
  }

  private void feedSteadily() throws Exception {
    int first = keptTable.look().checkpoints();
    int compactions = keptTable.compactions();
    ScheduledExecutorService feeder = Executors.newSingleThreadScheduledExecutor();
    try {
      Future<?> feeding =
          feeder.scheduleAtFixedRate(this::tick, 0, TICK_MILLIS, TimeUnit.MILLISECONDS);
      List<Callable<String>> events =
          List.of(
              this::kill, this::kill, this::update, this::rollBack, this::kill, () -> "Fed enough");
      double[] shares = {0.15, 0.3, 0.5, 0.65, 0.8, 1};
      for (int i = 0; i < shares.length; i++) {
        int due = first + (int) (scale.checkpoints() * shares[i]);
        int atLeast = keptTable.look().checkpoints() + 3;
        await("checkpoint " + due, () -> measure(first, feeding) >= Math.max(due, atLeast));
        Future<String> event = inBackground(events.get(i));
        await("an operation", () -> measure(first, feeding) >= 0 && event.isDone());
        log(event.get() + ", after " + (keptTable.checkpoints() - first) + " checkpoints");
      }
    } finally {
      feeder.shutdown();
      feeder.awaitTermination(1, TimeUnit.MINUTES);
    }
    System.out.printf(
        "%d checkpoints committed rows, beside %d compactions. In all %,d events and %,d repeats were sent.%n",
        keptTable.checkpoints() - first,
        keptTable.compactions() - compactions,
        feed.events(),
        feed.repeats());
  }

  /** Every sixth of an hour, one event comes late for some earlier hour. */
  private void tick() {
    double hour = (double) ticks++ / TICKS_PER_HOUR % 24;
    Instant day = midnight(STEADY_DAY);
    List<Message> messages = feed.next(EVENTS_PER_TICK, day, hour, hour + 1.0 / TICKS_PER_HOUR);
    if (ticks % (TICKS_PER_HOUR / 6) == 0) {
      double earlier = hour * (ticks * 0.618 % 1);
      messages.addAll(feed.next(1, day, earlier, earlier));
    }
    feed.send(messages, List.of(kept.name(), plain.name()));
  }

  /** Notes the table's size, and returns its checkpoints so far. */
  private int measure(int first, Future<?> feeding) throws Exception {
    if (feeding.isDone()) {
      feeding.get();
    }
    Size size = keptTable.size();
    int half = keptTable.checkpoints() - first < scale.checkpoints() / 2 ? 0 : 1;
    peakByHalf[half] = peakByHalf[half].max(size);
    Thread.sleep(1000);
    return keptTable.checkpoints();
  }

  private String kill() {
    kept.killTaskManager();
    return "Killed the task manager";
  }

  private String update() throws Exception {
    kept.deploy("second");
    return "Deployed a second revision";
  }

  private String rollBack() throws Exception {
    kept.operate("rollback");
    return "Rolled back";
  }

  /** The readers give the verdict, so a table that stays wrong only ends the wait. */
  private void awaitAllRows() throws InterruptedException {
    Instant deadline = Instant.now().plus(Duration.ofMinutes(5));
    while (Instant.now().isBefore(deadline)
        && (keptTable.look().total("delete-files") > 0
            || keptTable.total("records") != feed.events()
            || plainTable.look().total("records") < feed.events())) {
      Thread.sleep(1000);
    }
    // A partition's deletes can go while it is open. Its last merge waits until it closes.
    Thread.sleep(15_000);
  }

  private void checkGrowth(Size keptSize, Size plainSize) {
    checkGrowth("Data and delete files", Size::liveFiles, keptSize, plainSize);
    checkGrowth("Files in the bucket", Size::storedFiles, keptSize, plainSize);
    checkGrowth("Snapshots", Size::snapshots, keptSize, plainSize);
    checkGrowth("Bytes of metadata.json", Size::metadataBytes, keptSize, plainSize);
  }

  private void checkGrowth(
      String what, ToLongFunction<Size> figure, Size keptSize, Size plainSize) {
    long first = figure.applyAsLong(peakByHalf[0]);
    long second = figure.applyAsLong(peakByHalf[1]);
    check(
        second <= MAX_GROWTH * first,
        "%s: at most %,d in the first half and %,d in the second (at most %.1f times as many)."
            + " At the end %,d, and %,d without upkeep",
        what,
        first,
        second,
        MAX_GROWTH,
        figure.applyAsLong(keptSize),
        figure.applyAsLong(plainSize));
  }

  private void checkReaders(JsonNode found, int scannedEvents) {
    int events = feed.events();
    JsonNode all = found.path("events");
    check(
        all.path("rows").asInt() == events
            && all.path("numbers").asInt() == events
            && all.path("first").asInt(-1) == 0
            && all.path("last").asInt() == events - 1,
        "Spark %s finds %,d rows of %,d events, and %,d were sent",
        found.path("spark").asText(),
        all.path("rows").asInt(),
        all.path("numbers").asInt(),
        events);
    JsonNode partitions = found.path("partitions");
    check(
        partitions.path("mostDataFiles").asInt(99) <= 3
            && partitions.path("deleteFiles").asInt(-1) == 0,
        "%d closed partitions hold at most %d data files each (at most 3), and %d delete files (none)",
        partitions.path("count").asInt(),
        partitions.path("mostDataFiles").asInt(),
        partitions.path("deleteFiles").asInt());
    JsonNode python = found.at("/pyiceberg/kept");
    check(
        python.path("rows").asInt() == events && python.path("events").asInt() == events,
        "PyIceberg finds %,d rows of %,d events. The table without upkeep %s",
        python.path("rows").asInt(),
        python.path("events").asInt(),
        found.at("/pyiceberg/plain/outcome").asText());
    check(
        found.at("/kept/rows").asInt() == scannedEvents
            && found.at("/plain/rows").asInt() == scannedEvents
            && found.at("/kept/checksum").equals(found.at("/plain/checksum")),
        "Both tables hold the same values in the %,d rows of the steady feed",
        scannedEvents);
    double with = found.at("/kept/seconds").asDouble();
    double without = found.at("/plain/seconds").asDouble();
    check(
        without >= 5 * with,
        "Spark scans those in %.2f s with upkeep and %.2f s without, a ratio of %.1f (at least 5)",
        with,
        without,
        without / with);
  }

  private void check(boolean holds, String format, Object... figures) {
    passed &= holds;
    System.out.println((holds ? "ok      " : "MISSED  ") + format.formatted(figures));
  }

  private static <T> Future<T> inBackground(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  private static void await(String what, Callable<Boolean> done) throws Exception {
    Instant deadline = Instant.now().plus(PATIENCE);
    while (!done.call()) {
      if (Instant.now().isAfter(deadline)) {
        throw new IOException("Waited " + PATIENCE + " for " + what + ".");
      }
      Thread.sleep(1000);
    }
  }

  private static Instant midnight(LocalDate day) {
    return day.atStartOfDay().toInstant(ZoneOffset.UTC);
  }

  private void log(String message) {
    System.out.printf("%4d s: %s%n", Duration.between(start, Instant.now()).toSeconds(), message);
  }
}
