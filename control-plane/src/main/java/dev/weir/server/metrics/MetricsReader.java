package dev.weir.server.metrics;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.cloudwatch.CloudWatchMetrics;
import dev.weir.server.cloudwatch.Datapoint;
import dev.weir.server.dashboard.JobReading;
import dev.weir.server.dashboard.MetricReading;
import dev.weir.server.dashboard.MetricSample;
import dev.weir.server.engine.Application;
import dev.weir.server.engine.Engine;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Measures a running job. That costs the same one call to the service as a look at its health. */
@Component
public final class MetricsReader {
  /** Flink has fetched the metrics of a job that has run for so long. */
  private static final Duration FIRST_FETCH = Duration.ofMinutes(1);

  private static final String NO_FIGURES =
      "Weir has no figures of rows, lag, watermark, late rows, DynamoDB writes or Iceberg upkeep, so it cannot tell whether the job is DEGRADED. ";

  private final Engine engine;
  private final CloudWatchMetrics cloudWatch;

  MetricsReader(Engine engine, CloudWatchMetrics cloudWatch) {
    this.engine = engine;
    this.cloudWatch = cloudWatch;
  }

  public Measurement measure(Application running) {
    MetricReading reading = engine.observe(running.ref()).metrics();
    JobReading job = reading.job();
    if (reading.served() && !reading.samples().isEmpty()) {
      return new Measurement(job, JobMetrics.Origin.DASHBOARD, null, reading.samples());
    }
    if (reading.served()
        && (!job.running() || job.now().isBefore(job.started().plus(FIRST_FETCH)))) {
      return without(reading, "Its tasks have not reported any yet.");
    }
    try {
      return withDatapoints(reading, cloudWatch.of(running.ref()), running.parallelism());
    } catch (WeirException e) {
      return without(
          reading,
          e.code() == ErrorCode.AWS_REFUSED
              ? "The dashboard gives none, and CloudWatch refuses Weir's role. Allow it cloudwatch:GetMetricData and cloudwatch:ListMetrics."
              : "The dashboard gives none, and CloudWatch does not answer.");
    }
  }

  static Measurement withDatapoints(
      MetricReading reading, List<Datapoint> datapoints, int parallelism) {
    JobReading job = reading.job();
    List<MetricSample> samples =
        datapoints.stream()
            // An earlier minute can hold the figures of the job before this one.
            .filter(point -> !point.minute().isBefore(job.started()))
            .filter(point -> Double.isFinite(point.value()))
            .map(point -> sampleOf(point, job, parallelism))
            .toList();
    return samples.isEmpty()
        ? without(reading, "The dashboard gives none, and CloudWatch has none of this job yet.")
        : new Measurement(
            job,
            JobMetrics.Origin.CLOUDWATCH,
            "The dashboard gives no metrics, and CloudWatch has no totals of rows. Its rate of rows out counts those between operators too.",
            Stream.concat(reading.samples().stream(), samples.stream()).toList());
  }

  private static MetricSample sampleOf(Datapoint point, JobReading job, int parallelism) {
    // CloudWatch does not say which source reads a table.
    boolean ofTheOnlySource = point.name().equals("ddbLagMillis") && job.sources().size() == 1;
    Optional<JobReading.Vertex> vertex =
        job.vertices().stream()
            .filter(
                candidate ->
                    candidate.source() != null
                        && (ofTheOnlySource || candidate.source().name().equals(point.source())))
            .findFirst();
    int subtasks = vertex.map(JobReading.Vertex::parallelism).orElse(parallelism);
    return MetricSample.of(
        vertex.map(JobReading.Vertex::id).orElse(""),
        point.table(),
        point.name(),
        point.perSubtask() ? point.value() * subtasks : point.value());
  }

  private static Measurement without(MetricReading reading, String reason) {
    return new Measurement(
        reading.job(), JobMetrics.Origin.NONE, NO_FIGURES + reason, reading.samples());
  }
}
