package dev.weir.server.metrics;

import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

@Schema(
    description =
        "A job's present figures. One that is not known is left out. Totals count from when the job's tasks last began.")
public record JobMetrics(
    Instant at,
    @Schema(description = "Where the figures of rows, lag, watermark and tables are from.")
        Origin from,
    @Schema(description = "What is missing, and how to get it.") @Nullable String missing,
    @Schema(description = "Emitted by all sources.") @Nullable Long rowsIn,
    @Nullable Double rowsInPerSecond,
    @Schema(description = "Taken by all sinks.") @Nullable Long rowsOut,
    @Nullable Double rowsOutPerSecond,
    @Nullable Long lateRowsDropped,
    @Schema(description = "How far the slowest watermark is behind the clock.")
        @Nullable Double watermarkDelaySeconds,
    @Schema(description = "From 0 to 1: the time that the most held-up subtask waits for the next.")
        @Nullable Double backPressure,
    @Schema(description = "From 0 to 1: the time that the busiest subtask works.")
        @Nullable Double busy,
    @Schema(description = "Of the last completed checkpoint.") @Nullable Double checkpointSeconds,
    @Nullable Long checkpointBytes,
    int failedCheckpoints,
    int restarts,
    List<SourceMetrics> sources,
    List<TableMetrics> tables) {

  /** Restarts and checkpoints are always from the dashboard. */
  public enum Origin {
    DASHBOARD,
    CLOUDWATCH,
    NONE
  }

  @Schema(description = "One of the job's sources, by the name of its table.")
  public record SourceMetrics(
      String name,
      @Schema(description = "Whether it has reached its system and taken its splits.")
          @Nullable Boolean contact,
      @Nullable Long rows,
      @Nullable Double rowsPerSecond,
      @Schema(description = "The records that it has yet to read.") @Nullable Long lagRecords,
      @Schema(description = "The age of the changes that it reads.") @Nullable Double lagSeconds) {}

  @Schema(
      description =
          "A DynamoDB table that the job writes or reads, or an Iceberg table that it writes.")
  public record TableMetrics(
      String name,
      @Schema(description = "Each metric by its name, such as ddbWritten or icebergDataFiles.")
          Map<String, Double> metrics) {
    /** Whether it has a metric whose name begins so. */
    public boolean has(String prefix) {
      return metrics.keySet().stream().anyMatch(name -> name.startsWith(prefix));
    }
  }
}
