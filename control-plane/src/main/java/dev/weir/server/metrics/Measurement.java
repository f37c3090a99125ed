package dev.weir.server.metrics;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.weir.server.dashboard.JobReading;
import dev.weir.server.dashboard.MetricSample;
import dev.weir.sql.JobSignals;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One look at a job and its metrics. A sample with no vertex is one of the whole application. */
public record Measurement(
    JobReading job,
    JobMetrics.Origin origin,
    @Nullable String missing,
    List<MetricSample> samples) {
  /** Flink's watermark is the least long before the first one, and the greatest after the last. */
  private static final double FAR = 1e18;

  /** Stands for the source where CloudWatch has only the lag of the whole application. */
  private static final String ALL_SOURCES = "(all)";

  private static final Pattern FULL_NAME = Pattern.compile("(?<![\\w-])[\\w-]++(?:\\.[\\w-]++)+");

  public JobMetrics metrics() {
    List<JobMetrics.SourceMetrics> sources = sources();
    Optional<JobReading.Checkpoint> checkpoint = Optional.ofNullable(job.lastCheckpoint());
    Predicate<MetricSample> ofSinks = sample -> !sample.operator().isEmpty();
    return new JobMetrics(
        job.now(),
        origin,
        missing,
        whole(sum(named("numRecordsOut"))),
        total(sources, JobMetrics.SourceMetrics::rowsPerSecond)
            .or(() -> sum(ofApplication("numRecordsInPerSecond")))
            .orElse(null),
        whole(sum(named("numRecordsIn"))),
        sum(named("numRecordsInPerSecond").filter(ofSinks))
            .or(() -> sum(ofApplication("numRecordsOutPerSecond")))
            .orElse(null),
        whole(sum(samples.stream().filter(sample -> sample.name().endsWith("LateRecordsDropped")))),
        watermarkDelay().orElse(null),
        share("backPressuredTimeMsPerSecond"),
        share("busyTimeMsPerSecond"),
        checkpoint.map(last -> last.duration().toMillis() / 1000.0).orElse(null),
        checkpoint.map(JobReading.Checkpoint::bytes).orElse(null),
        job.failedCheckpoints(),
        job.restarts(),
        sources,
        tables());
  }

  /** Which problems these figures cannot show. */
  public Optional<String> blindSpot() {
    if (origin != JobMetrics.Origin.CLOUDWATCH) {
      return Optional.ofNullable(missing);
    }
    List<String> sentences = new ArrayList<>();
    if (job.vertices().stream().anyMatch(JobReading.Vertex::writes)
        && tables().stream().noneMatch(table -> table.has("ddb"))) {
      sentences.add("CloudWatch has no ddb metric of this job yet, so lost writes cannot be seen.");
    }
    if (job.vertices().stream().anyMatch(vertex -> vertex.name().contains("IcebergFilesCommitter"))
        && tables().stream().noneMatch(table -> table.has("iceberg"))) {
      sentences.add(
          "CloudWatch has no iceberg metric of this job yet, so failing upkeep cannot be seen.");
    }
    if (job.vertices().stream().anyMatch(JobReading.Vertex::eventTime)) {
      sentences.add(
          "CloudWatch has only the job's furthest watermark, so another could stand still unseen.");
    }
    return Optional.of(String.join(" ", sentences)).filter(text -> !text.isEmpty());
  }

  /** The watermark that a vertex has got, in milliseconds. */
  public Optional<Double> watermarkOf(JobReading.Vertex vertex) {
    // A join's input watermark is the lesser of its inputs', even if that one is idle and the join
    // goes on without it. Its output shows that.
    return Stream.concat(in(vertex, "currentInputWatermark"), in(vertex, "currentOutputWatermark"))
        .map(MetricSample::min)
        .reduce(Math::max)
        // CloudWatch has only the application's. If the furthest stands still, so does this one.
        .or(() -> max(ofApplication("currentOutputWatermark")));
  }

  /** Where an operator waits for the watermark, only that one counts. */
  private Optional<Double> watermarkDelay() {
    boolean waits = job.vertices().stream().anyMatch(JobReading.Vertex::eventTime);
    return job.vertices().stream()
        .filter(vertex -> vertex.eventTime() || !waits)
        .flatMap(vertex -> watermarkOf(vertex).stream())
        .filter(watermark -> waits || watermark > -FAR)
        .min(Comparator.naturalOrder())
        .filter(watermark -> Math.abs(watermark) < FAR)
        .map(watermark -> (job.now().toEpochMilli() - watermark) / 1000);
  }

  private List<JobMetrics.SourceMetrics> sources() {
    List<JobMetrics.SourceMetrics> sources = new ArrayList<>();
    for (JobReading.Vertex vertex : job.vertices()) {
      if (vertex.source() != null) {
        sources.add(source(vertex, vertex.source()));
      }
    }
    if (sources.stream().allMatch(source -> source.lagRecords() == null)) {
      max(ofApplication("records_lag_max"))
          .map(
              lag ->
                  new JobMetrics.SourceMetrics(
                      ALL_SOURCES, null, null, null, lag.longValue(), null))
          .ifPresent(sources::add);
    }
    return sources;
  }

  private JobMetrics.SourceMetrics source(JobReading.Vertex vertex, JobReading.Source source) {
    // A source with no contact knows of no record, which is not the same as having read them all.
    boolean blind = source.contact() == JobReading.Contact.AWAITED;
    return new JobMetrics.SourceMetrics(
        source.name(),
        source.contact() == JobReading.Contact.UNKNOWN ? null : !blind,
        whole(sum(in(vertex, "numRecordsOut"))),
        sum(in(vertex, "numRecordsOutPerSecond"))
            .or(() -> sum(in(vertex, JobSignals.SOURCE_RATE)))
            .orElse(null),
        whole(
            sum(in(vertex, JobSignals.SOURCE_LAG))
                .or(() -> sum(in(vertex, "pendingRecords")))
                .filter(lag -> !blind)),
        max(in(vertex, "ddbLagMillis"))
            .or(() -> max(in(vertex, "currentFetchEventTimeLag")))
            .filter(millis -> millis >= 0 && !blind)
            .map(millis -> millis / 1000)
            .orElse(null));
  }

  /**
   * A time, and a figure of an Iceberg table, is the highest of the subtasks'. All else is their
   * sum.
   */
  private List<JobMetrics.TableMetrics> tables() {
    return samples.stream()
        .filter(sample -> !sample.table().isEmpty())
        .filter(Measurement::isKnown)
        .collect(groupingBy(this::tableOf, TreeMap::new, toList()))
        .entrySet()
        .stream()
        .map(table -> new JobMetrics.TableMetrics(table.getKey(), byName(table.getValue())))
        .toList();
  }

  /** A gauge must have a value, also before the first count and the first round of upkeep. */
  private static boolean isKnown(MetricSample sample) {
    return !sample.isOfIceberg()
        || sample.max() >= (sample.name().equals(JobSignals.LAST_UPKEEP) ? 1 : 0);
  }

  /** Flink's metrics have _ for each dot. The name of the table's sink still has the dots. */
  private String tableOf(MetricSample sample) {
    return job.vertices().stream()
        .filter(
            vertex ->
                sample.isOfIceberg()
                    && (sample.vertex().isEmpty() || sample.vertex().equals(vertex.id())))
        .flatMap(vertex -> FULL_NAME.matcher(vertex.name()).results())
        .map(MatchResult::group)
        .filter(name -> name.replace('.', '_').equals(sample.table()))
        .findFirst()
        .orElse(sample.table());
  }

  private static Map<String, Double> byName(List<MetricSample> ofTable) {
    Map<String, Double> values = new TreeMap<>();
    for (MetricSample sample : ofTable) {
      if (sample.name().endsWith("Millis") || sample.isOfIceberg()) {
        values.merge(sample.name(), sample.max(), Math::max);
      } else {
        values.merge(sample.name(), sample.sum(), Double::sum);
      }
    }
    return values;
  }

  private @Nullable Double share(String millisInASecond) {
    return max(named(millisInASecond)).map(millis -> millis / 1000).orElse(null);
  }

  private Stream<MetricSample> named(String name) {
    return samples.stream().filter(sample -> sample.name().equals(name));
  }

  private Stream<MetricSample> in(JobReading.Vertex vertex, String name) {
    return named(name).filter(sample -> sample.vertex().equals(vertex.id()));
  }

  private Stream<MetricSample> ofApplication(String name) {
    return named(name).filter(sample -> sample.vertex().isEmpty());
  }

  private static <T> Optional<Double> total(List<T> parts, Function<T, @Nullable Double> value) {
    return parts.stream().map(value).filter(Objects::nonNull).reduce(Double::sum);
  }

  private static Optional<Double> sum(Stream<MetricSample> samples) {
    return samples.map(MetricSample::sum).reduce(Double::sum);
  }

  private static Optional<Double> max(Stream<MetricSample> samples) {
    return samples.map(MetricSample::max).reduce(Math::max);
  }

  private static @Nullable Long whole(Optional<Double> value) {
    return value.map(Math::round).orElse(null);
  }
}
