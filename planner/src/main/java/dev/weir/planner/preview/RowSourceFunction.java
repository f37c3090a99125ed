package dev.weir.planner.preview;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.Phaser;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.common.eventtime.WatermarkGenerator;
import org.apache.flink.api.common.eventtime.WatermarkGeneratorSupplier;
import org.apache.flink.api.common.eventtime.WatermarkOutput;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.state.CheckpointListener;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.functions.source.SourceFunction;
import org.apache.flink.table.data.RowData;
import org.apache.flink.util.clock.ManualClock;
import org.apache.flink.util.clock.RelativeClock;

/**
 * Emits a table's rows so that every run gives the same result. A watermark follows each row, not
 * the clock. A turn ends with a checkpoint, whose barrier has then pushed its rows through the job.
 */
@SuppressWarnings("deprecation")
final class RowSourceFunction
    implements SourceFunction<RowData>, CheckpointedFunction, CheckpointListener {
  private static final long serialVersionUID = 1L;

  private final String session;
  private final SerializedRows rows;
  private final WatermarkStrategy<RowData> watermarks;

  // Guarded by the checkpoint lock.
  private long lastBegun;
  private long lastCompleted;
  private volatile boolean cancelled;

  RowSourceFunction(String session, SerializedRows rows, WatermarkStrategy<RowData> watermarks) {
    this.session = session;
    this.rows = rows;
    this.watermarks = watermarks;
  }

  @Override
  public void run(SourceContext<RowData> context) throws IOException, InterruptedException {
    Timing timing = new Timing(context);
    WatermarkGenerator<RowData> generator = watermarks.createWatermarkGenerator(timing);
    Phaser readers = PreviewSession.of(session).readers();
    for (List<RowData> turn : rows.unpack()) {
      synchronized (context.getCheckpointLock()) {
        for (RowData row : turn) {
          context.collect(row);
          generator.onEvent(row, Long.MIN_VALUE, timing);
          generator.onPeriodicEmit(timing);
        }
        long before = lastBegun;
        while (!turn.isEmpty() && lastCompleted <= before && !cancelled) {
          context.getCheckpointLock().wait(5);
        }
      }
      readers.awaitAdvanceInterruptibly(readers.arrive());
    }
  }

  @Override
  public void cancel() {
    cancelled = true;
  }

  @Override
  public void initializeState(FunctionInitializationContext context) {}

  @Override
  public void snapshotState(FunctionSnapshotContext context) {
    lastBegun = context.getCheckpointId();
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) {
    lastCompleted = checkpoint;
  }

  /** Its clock stands still, so a source never turns idle. */
  private record Timing(SourceContext<RowData> context)
      implements WatermarkGeneratorSupplier.Context, WatermarkOutput {
    @Override
    public MetricGroup getMetricGroup() {
      return new UnregisteredMetricsGroup();
    }

    @Override
    public RelativeClock getInputActivityClock() {
      return new ManualClock();
    }

    @Override
    public void emitWatermark(Watermark watermark) {
      context.emitWatermark(
          new org.apache.flink.streaming.api.watermark.Watermark(watermark.getTimestamp()));
    }

    @Override
    public void markIdle() {}

    @Override
    public void markActive() {}
  }
}
