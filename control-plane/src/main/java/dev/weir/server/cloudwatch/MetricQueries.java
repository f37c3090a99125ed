package dev.weir.server.cloudwatch;

import dev.weir.sql.JobSignals;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import software.amazon.awssdk.services.cloudwatch.CloudWatchClient;
import software.amazon.awssdk.services.cloudwatch.model.Dimension;
import software.amazon.awssdk.services.cloudwatch.model.DimensionFilter;
import software.amazon.awssdk.services.cloudwatch.model.Metric;
import software.amazon.awssdk.services.cloudwatch.model.MetricDataQuery;
import software.amazon.awssdk.services.cloudwatch.model.MetricDataResult;
import software.amazon.awssdk.services.cloudwatch.model.MetricStat;
import software.amazon.awssdk.services.cloudwatch.model.RecentlyActive;
import software.amazon.awssdk.services.cloudwatch.model.ScanBy;

/** The metrics of some applications, and the statistic to take of each. */
final class MetricQueries {
  private static final String NAMESPACE = "AWS/KinesisAnalytics";
  private static final String APPLICATION = "Application";
  private static final String TABLE = "table";
  private static final String SUM = "Sum";
  private static final String MAXIMUM = "Maximum";

  /**
   * For totals that are compared from minute to minute. A sum would jump whenever a minute has a
   * sample more or less.
   */
  private static final String AVERAGE = "Average";

  private static final Map<String, String> OF_THE_SERVICE =
      Map.of(
          "numRecordsInPerSecond", SUM,
          "numRecordsOutPerSecond", SUM,
          "numLateRecordsDropped", AVERAGE,
          "currentOutputWatermark", MAXIMUM,
          "records_lag_max", MAXIMUM);

  private static final int SAMPLES_IN_A_MINUTE = 4;
  private static final int MAX_QUERIES = 500;
  private static final Duration PERIOD = Duration.ofMinutes(1);
  private static final Duration OLDEST = Duration.ofMinutes(5);

  private final Set<String> applications;
  private final List<MetricStat> wanted = new ArrayList<>();

  MetricQueries(Set<String> applications, List<Metric> custom) {
    this.applications = applications;
    for (String application : applications) {
      Dimension dimension = Dimension.builder().name(APPLICATION).value(application).build();
      OF_THE_SERVICE.forEach(
          (name, statistic) ->
              want(
                  Metric.builder()
                      .namespace(NAMESPACE)
                      .metricName(name)
                      .dimensions(dimension)
                      .build(),
                  statistic));
    }
    custom.stream()
        .filter(metric -> applications.contains(dimension(metric, APPLICATION)))
        .forEach(
            metric ->
                want(
                    metric, metric.metricName().matches("iceberg.*|.*Millis") ? MAXIMUM : AVERAGE));
  }

  private void want(Metric metric, String statistic) {
    wanted.add(
        MetricStat.builder()
            .metric(metric)
            .stat(statistic)
            .period((int) PERIOD.toSeconds())
            .build());
  }

  /** The runtime's own metrics, whose dimensions only the list can tell. */
  static List<Metric> listCustom(CloudWatchClient client) {
    return Stream.of(TABLE, JobSignals.SOURCE)
        .flatMap(
            dimension ->
                client
                    .listMetricsPaginator(
                        list ->
                            list.namespace(NAMESPACE)
                                .recentlyActive(RecentlyActive.PT3_H)
                                .dimensions(DimensionFilter.builder().name(dimension).build()))
                    .metrics()
                    .stream())
        // At a finer metrics level the same figures come again for each task.
        .filter(metric -> metric.dimensions().size() == 2)
        .filter(metric -> metric.metricName().matches("(ddb|iceberg|source)\\w+"))
        .toList();
  }

  /** By application. Each has an entry. */
  Map<String, List<Datapoint>> run(CloudWatchClient client, Instant now) {
    Map<String, List<Datapoint>> found = new HashMap<>();
    applications.forEach(application -> found.put(application, new ArrayList<>()));
    for (int first = 0; first < wanted.size(); first += MAX_QUERIES) {
      List<MetricDataQuery> queries =
          IntStream.range(first, Math.min(first + MAX_QUERIES, wanted.size()))
              .mapToObj(
                  at -> MetricDataQuery.builder().id("m" + at).metricStat(wanted.get(at)).build())
              .toList();
      // Five datapoints of each fit in one page.
      for (MetricDataResult result :
          client
              .getMetricData(
                  get ->
                      get.metricDataQueries(queries)
                          .startTime(now.minus(OLDEST))
                          .endTime(now)
                          .scanBy(ScanBy.TIMESTAMP_DESCENDING))
              .metricDataResults()) {
        MetricStat query = wanted.get(Integer.parseInt(result.id().substring(1)));
        newest(query, result, now)
            .ifPresent(
                found.computeIfAbsent(
                        dimension(query.metric(), APPLICATION), unused -> new ArrayList<>())
                    ::add);
      }
    }
    return found;
  }

  private static Optional<Datapoint> newest(
      MetricStat query, MetricDataResult result, Instant now) {
    boolean summed = query.stat().equals(SUM);
    return IntStream.range(0, result.values().size())
        // A minute that is not over has samples of some subtasks, and not yet of others.
        .filter(at -> !result.timestamps().get(at).plus(PERIOD).isAfter(now))
        .mapToObj(
            at ->
                new Datapoint(
                    query.metric().metricName(),
                    dimension(query.metric(), TABLE),
                    dimension(query.metric(), JobSignals.SOURCE),
                    result.timestamps().get(at),
                    result.values().get(at) / (summed ? SAMPLES_IN_A_MINUTE : 1),
                    query.stat().equals(AVERAGE)))
        .findFirst();
  }

  private static String dimension(Metric metric, String name) {
    return metric.dimensions().stream()
        .filter(dimension -> dimension.name().equals(name))
        .map(Dimension::value)
        .findFirst()
        .orElse("");
  }
}
