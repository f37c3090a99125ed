package dev.weir.planner.edits;

import java.math.BigDecimal;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.functions.source.RichSourceFunction;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.table.data.DecimalData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.data.TimestampData;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;

/** Emits a table's first half, waits until it is told to go on, emits the second half and ends. */
@SuppressWarnings("deprecation")
final class FeedSource extends RichSourceFunction<RowData> implements CheckpointedFunction {
  private static final long serialVersionUID = 1L;

  private final String table;
  private final RowType type;
  private transient volatile CompletableFuture<Void> cancelled;
  private transient ListState<Boolean> firstHalfDone;
  private transient boolean restored;

  FeedSource(String table, RowType type) {
    this.table = table;
    this.type = type;
  }

  @Override
  public void initializeState(FunctionInitializationContext context) throws Exception {
    cancelled = new CompletableFuture<>();
    firstHalfDone =
        context
            .getOperatorStateStore()
            .getUnionListState(new ListStateDescriptor<>("done", Boolean.class));
    restored = firstHalfDone.get().iterator().hasNext();
  }

  /** Snapshots are taken only between the halves. */
  @Override
  public void snapshotState(FunctionSnapshotContext context) throws Exception {
    firstHalfDone.update(List.of(true));
  }

  @Override
  public void run(SourceContext<RowData> out) {
    Run run = Run.of(getRuntimeContext().getJobInfo().getJobId());
    if (!restored) {
      emit(run.feed.half(table, 0), out);
    }
    run.paused.incrementAndGet();
    CompletableFuture.anyOf(run.secondHalf, cancelled).join();
    if (!cancelled.isDone()) {
      emit(run.feed.half(table, 1), out);
    }
  }

  private void emit(List<Feed.Change> changes, SourceContext<RowData> out) {
    for (Feed.Change change : changes) {
      GenericRowData row = new GenericRowData(change.kind(), type.getFieldCount());
      for (int at = 0; at < type.getFieldCount(); at++) {
        row.setField(
            at, valueOf(change.values().get(type.getFieldNames().get(at)), type.getTypeAt(at)));
      }
      synchronized (out.getCheckpointLock()) {
        out.collect(row);
        out.emitWatermark(new Watermark(change.watermark()));
      }
    }
  }

  private static Object valueOf(Object value, LogicalType type) {
    if (!(value instanceof Long number)) {
      return value == null ? null : StringData.fromString(value.toString());
    }
    return switch (type.getTypeRoot()) {
      case INTEGER -> number.intValue();
      case DOUBLE -> number.doubleValue();
      case DECIMAL ->
          DecimalData.fromBigDecimal(
              BigDecimal.valueOf(number),
              LogicalTypeChecks.getPrecision(type),
              LogicalTypeChecks.getScale(type));
      case TIMESTAMP_WITHOUT_TIME_ZONE, TIMESTAMP_WITH_LOCAL_TIME_ZONE ->
          TimestampData.fromEpochMillis(number);
      default -> (Object) number;
    };
  }

  @Override
  public void cancel() {
    if (cancelled != null) {
      cancelled.complete(null);
    }
  }
}
