package dev.weir.server.health;

import dev.weir.server.health.MetricHistory.EventTime;
import dev.weir.server.health.MetricHistory.Look;
import dev.weir.server.health.MetricHistory.Point;
import dev.weir.server.metrics.JobMetrics;
import dev.weir.sql.JobSignals;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which problems a job has. A problem stays until the history shows that it is gone, so
 * neither a restart of Weir nor metrics that cannot be read make a job look well.
 */
public final class Diagnoses {
  /** Fewer refused rows than this are bad rows, and not a bad job. */
  private static final int MIN_REFUSED = 10;

  /** A lag that has grown by less than so many seconds of reading is noise. */
  private static final int MIN_GROWTH_SECONDS = 10;

  /** A source may wait for this part of the window. */
  private static final int CONTACT_PARTS = 10;

  /** One round can lose a race with another writer. */
  private static final int MIN_UPKEEP_FAILURES = 2;

  private enum Evidence {
    PRESENT,
    ABSENT,
    UNKNOWN;

    static Evidence of(boolean present, boolean seenEnough) {
      return present ? PRESENT : seenEnough ? ABSENT : UNKNOWN;
    }
  }

  private final MetricHistory history;
  private final Diagnosis before;
  private final JobMetrics now;
  private final List<Problem> problems = new ArrayList<>();
  private final Map<String, List<String>> affected = new TreeMap<>();

  private Diagnoses(MetricHistory history, Diagnosis before) {
    this.history = history;
    this.before = before.about(history.run());
    now = history.latest().metrics();
  }

  public static Diagnosis next(Diagnosis before, MetricHistory history) {
    return new Diagnoses(history, before).decide();
  }

  private Diagnosis decide() {
    List<String> sources = now.sources().stream().map(JobMetrics.SourceMetrics::name).toList();
    List<String> tables = tablesWith("ddb");
    List<String> vertices = history.latest().eventTime().keySet().stream().sorted().toList();
    add(
        Problem.Kind.SOURCE_UNREACHABLE,
        sources,
        this::unreachable,
        "These sources cannot reach their systems, or have found nothing to read there: %s. Check the address, the network, the login and the topic.");
    add(
        Problem.Kind.WRITES_GIVEN_UP,
        tables,
        table -> rise(rises(table, "ddbFailed")),
        "Writes to the DynamoDB table %s have run out of retries, and their rows have flowed on unwritten. See ddbFailed and the job's log.");
    add(
        Problem.Kind.WRITES_REFUSED,
        tables,
        this::mostlyRefused,
        "Most rows cannot be written to the DynamoDB table %s, and flow on unwritten. See ddbUnwritable and the job's log.");
    add(
        Problem.Kind.LAG_GROWING,
        sources,
        this::lagGrowing,
        "The source %s falls further and further behind. See backPressure and busy for the step that holds it up.");
    add(
        Problem.Kind.WATERMARK_STALLED,
        vertices,
        this::watermarkStalled,
        "The watermark stands still while rows arrive at %s, so results are held back. If a partition or a source is idle, SET 'table.exec.source.idle-timeout'.");
    add(
        Problem.Kind.LATE_ROWS_DROPPED,
        now.lateRowsDropped() == null ? List.of() : List.of("job"),
        job -> rise(rises(CounterPeaks.LATE_ROWS)),
        "Rows that came after their watermark have been dropped. See lateRowsDropped, and give the watermark a longer delay.");
    add(
        Problem.Kind.UPKEEP_FAILING,
        tablesWith(JobSignals.UPKEEP_FAILURES),
        this::upkeepFailing,
        "The upkeep of the Iceberg table %s keeps failing. Rows still arrive, but files pile up. The job's log has the cause: see weir logs.");
    // A job that is just starting or restarting has no metrics, and that is no news.
    boolean settled = history.latest().running() && now.checkpointSeconds() != null;
    String notChecked = settled ? history.latest().blindSpot() : before.notChecked();
    return problems.isEmpty() && notChecked == null
        ? Diagnosis.CLEAR
        : new Diagnosis(history.run(), problems, affected, notChecked);
  }

  /** The message has no figure in it, since each change of a diagnosis is a write. */
  private void add(
      Problem.Kind kind, List<String> subjects, Function<String, Evidence> check, String message) {
    List<String> present =
        subjects.stream().filter(subject -> check.apply(subject) == Evidence.PRESENT).toList();
    if (!present.isEmpty()) {
      problems.add(new Problem(kind.code(), message.formatted(String.join(", ", present))));
      affected.put(kind.code(), present);
      return;
    }
    List<String> former = before.subjects().getOrDefault(kind.code(), List.of());
    if (former.stream()
        .anyMatch(
            subject ->
                subjects.contains(subject)
                    ? check.apply(subject) == Evidence.UNKNOWN
                    : subjects.isEmpty() || !history.latest().running())) {
      before.problems().stream()
          .filter(problem -> problem.code().equals(kind.code()))
          .forEach(problems::add);
      affected.put(kind.code(), former);
    }
  }

  /** A Kafka source fails the job each minute, so the looks at a restart are passed over. */
  private Evidence unreachable(String source) {
    Look first = null;
    for (Look look : history.looks()) {
      if (sourceIn(look, source).filter(seen -> Boolean.TRUE.equals(seen.contact())).isPresent()) {
        first = null;
      } else if (first == null && look.waitingSources().contains(source)) {
        first = look;
      }
    }
    Duration patience = history.window().dividedBy(CONTACT_PARTS);
    return Evidence.of(
        first != null
            && history.latest().waitingSources().contains(source)
            && now.at().isAfter(first.at().plus(patience)),
        sourceIn(history.latest(), source)
            .filter(seen -> Boolean.TRUE.equals(seen.contact()))
            .isPresent());
  }

  private List<String> tablesWith(String prefix) {
    return now.tables().stream()
        .filter(table -> table.has(prefix))
        .map(JobMetrics.TableMetrics::name)
        .toList();
  }

  /** A restart sets the count back to 0, so only a round that has ended well ends the problem. */
  private Evidence upkeepFailing(String table) {
    Map<String, Double> metrics =
        now.tables().stream()
            .filter(seen -> seen.name().equals(table))
            .findAny()
            .orElseThrow()
            .metrics();
    double failures = metrics.getOrDefault(JobSignals.UPKEEP_FAILURES, 0.0);
    return Evidence.of(
        failures >= MIN_UPKEEP_FAILURES,
        failures == 0 && metrics.containsKey(JobSignals.LAST_UPKEEP));
  }

  private Evidence rise(List<Point<Double>> counter) {
    return Evidence.of(increase(counter) > 0, history.isYoung() || history.isWhole(counter));
  }

  private Evidence mostlyRefused(String table) {
    List<Point<Double>> counter = rises(table, "ddbUnwritable");
    double refused = increase(counter);
    return Evidence.of(
        refused >= MIN_REFUSED && refused > increase(rises(table, "ddbWritten")),
        history.isYoung() || history.isWhole(counter));
  }

  private double increase(List<Point<Double>> rises) {
    return rises.stream()
        .filter(rise -> rise.look().at().isAfter(history.windowStart()))
        .mapToDouble(Point::value)
        .sum();
  }

  /** Kafka's lag is a sawtooth, so the lowest of each third of the window are compared. */
  private Evidence lagGrowing(String source) {
    JobMetrics.SourceMetrics present = sourceIn(history.latest(), source).orElseThrow();
    boolean inRecords = present.lagRecords() != null;
    List<Point<Double>> lag =
        history.series(
            look ->
                sourceIn(look, source)
                    // A full load begins at the stream's start, and falls behind it by design.
                    .filter(seen -> inRecords || !isLoading(look))
                    .flatMap(
                        seen -> inRecords ? real(seen.lagRecords()) : real(seen.lagSeconds())));
    if (!history.isWhole(lag) || lag.size() < MetricHistory.MIN_LOOKS) {
      boolean hasNoLag =
          lag.isEmpty()
              && now.from() != JobMetrics.Origin.NONE
              && Boolean.TRUE.equals(present.contact());
      return Evidence.of(false, hasNoLag);
    }
    double[] lowest =
        thirds(lag)
            .mapToDouble(third -> third.stream().mapToDouble(Point::value).min().orElseThrow())
            .toArray();
    double second = inRecords ? real(present.rowsPerSecond()).orElse(0.0) : 1;
    return Evidence.of(
        lowest[0] < lowest[1]
            && lowest[1] < lowest[2]
            && lowest[2] - lowest[0] > MIN_GROWTH_SECONDS * Math.max(1, second),
        true);
  }

  private static boolean isLoading(Look look) {
    return look.metrics().tables().stream()
        .anyMatch(table -> table.metrics().getOrDefault("ddbSegmentsLeft", 0.0) > 0);
  }

  /** When the rows stop too, those that came still wait, so only a watermark that moves ends it. */
  private Evidence watermarkStalled(String vertex) {
    List<Point<EventTime>> series =
        history.series(look -> Optional.ofNullable(look.eventTime().get(vertex)));
    boolean moved =
        IntStream.range(1, series.size())
            .anyMatch(
                at -> series.get(at).value().watermark() > series.get(at - 1).value().watermark());
    if (moved || !history.isWhole(series) || series.size() < MetricHistory.MIN_LOOKS) {
      return Evidence.of(false, moved);
    }
    List<Boolean> arrivals =
        IntStream.range(1, series.size())
            .mapToObj(at -> series.get(at).value().rowsIn() > series.get(at - 1).value().rowsIn())
            .toList();
    return Evidence.of(thirds(arrivals).allMatch(third -> third.contains(true)), false);
  }

  private static <T> Stream<List<T>> thirds(List<T> all) {
    return IntStream.range(0, 3)
        .mapToObj(third -> all.subList(all.size() * third / 3, all.size() * (third + 1) / 3));
  }

  private List<Point<Double>> rises(String table, String metric) {
    return rises(new CounterPeaks.Counter(table, metric));
  }

  private List<Point<Double>> rises(CounterPeaks.Counter counter) {
    return history.series(look -> Optional.ofNullable(look.rises().get(counter)));
  }

  private static Optional<JobMetrics.SourceMetrics> sourceIn(Look look, String name) {
    return look.metrics().sources().stream().filter(seen -> seen.name().equals(name)).findAny();
  }

  private static Optional<Double> real(@Nullable Number value) {
    return Optional.ofNullable(value).map(Number::doubleValue);
  }
}
