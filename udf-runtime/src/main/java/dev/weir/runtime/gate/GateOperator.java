package dev.weir.runtime.gate;

import dev.weir.runtime.call.BoundCall;
import dev.weir.runtime.call.ItemLayout;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.write.TableWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.flink.api.common.operators.MailboxExecutor;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.BoundedOneInput;
import org.apache.flink.streaming.api.operators.ChainingStrategy;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.binary.BinaryRowData;
import org.apache.flink.table.runtime.typeutils.RowDataSerializer;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.types.logical.VarCharType;
import org.apache.flink.types.RowKind;
import org.apache.flink.util.function.ThrowingRunnable;
import org.jspecify.annotations.Nullable;

/**
 * The gate in a Flink job. A row comes in with each call's packed arguments in a column, and leaves
 * with the call's result there. The gate is empty at every checkpoint barrier, so it has no state.
 */
public final class GateOperator extends AbstractStreamOperator<RowData>
    implements OneInputStreamOperator<RowData, RowData>, BoundedOneInput {
  private static final long serialVersionUID = 1L;

  private final RowType inputType;
  private final TreeMap<Integer, ItemLayout> layouts;
  private final OperatorConfig config;

  private transient RowData.FieldGetter[] getters;
  private transient RowDataSerializer serializer;
  private transient List<TableWriter> writers;
  private transient List<Column> columns;
  private transient Gate gate;

  /** The layouts are by the index of the column that holds the call's arguments. */
  @SuppressWarnings("NullAway.Init")
  public GateOperator(RowType inputType, Map<Integer, ItemLayout> layouts, OperatorConfig config) {
    this.inputType = inputType;
    this.layouts = new TreeMap<>(layouts);
    this.config = config;
    setChainingStrategy(ChainingStrategy.ALWAYS);
  }

  public RowType outputType() {
    List<RowType.RowField> fields = new ArrayList<>(inputType.getFields());
    for (int index : layouts.keySet()) {
      fields.set(index, new RowType.RowField(fields.get(index).getName(), VarCharType.STRING_TYPE));
    }
    return new RowType(false, fields);
  }

  @Override
  public void open() throws Exception {
    super.open();
    getters = new RowData.FieldGetter[inputType.getFieldCount()];
    Arrays.setAll(
        getters, index -> RowData.createFieldGetter(inputType.getTypeAt(index).copy(true), index));
    serializer = new RowDataSerializer(outputType());
    MailboxExecutor mailbox =
        getContainingTask()
            .getMailboxExecutorFactory()
            .createExecutor(getOperatorConfig().getChainIndex());
    writers = new ArrayList<>();
    columns = new ArrayList<>();
    gate = Gates.on(mailbox, config);
    Map<String, TableBatcher> batchers = new HashMap<>();
    layouts.forEach(
        (index, layout) -> {
          TableBatcher batcher = batchers.computeIfAbsent(layout.table(), this::openLane);
          columns.add(new Column(index, new BoundCall(layout, batcher.writer()), batcher));
        });
  }

  private TableBatcher openLane(String table) {
    TableWriter writer = TableWriter.open(config, table, getMetricGroup());
    writers.add(writer);
    return gate.batcher(writer);
  }

  @Override
  public void processElement(StreamRecord<RowData> record) throws Exception {
    GenericRowData row = new GenericRowData(record.getValue().getRowKind(), getters.length);
    for (int i = 0; i < getters.length; i++) {
      row.setField(i, getters[i].getFieldOrNull(record.getValue()));
    }
    PendingWrite[] pendingWrites = new PendingWrite[columns.size()];
    for (int i = 0; i < pendingWrites.length; i++) {
      pendingWrites[i] = columns.get(i).begin(row);
    }
    // In binary form the row is our own, has a known size, and is cheap for Flink to copy.
    gate.add(new HeldRow(serializer.toBinaryRow(row).copy(), pendingWrites));
  }

  @Override
  public void processWatermark(Watermark mark) throws Exception {
    gate.add(new Signal(() -> super.processWatermark(mark)));
  }

  @Override
  public void processWatermarkStatus(WatermarkStatus status) throws Exception {
    gate.add(new Signal(() -> super.processWatermarkStatus(status)));
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpointId) throws Exception {
    gate.drain();
  }

  @Override
  public void endInput() throws Exception {
    gate.drain();
  }

  @Override
  public void close() throws Exception {
    // Flink also closes an operator that it never opened.
    if (gate != null) {
      gate.close();
      writers.forEach(TableWriter::close);
    }
    super.close();
  }

  /** The column of one call. */
  private static final class Column {
    private final int index;
    private final BoundCall call;
    private final TableBatcher batcher;

    Column(int index, BoundCall call, TableBatcher batcher) {
      this.index = index;
      this.call = call;
      this.batcher = batcher;
    }

    /** Puts the expected result in the arguments' place. Null if the row did not make the call. */
    @Nullable PendingWrite begin(GenericRowData row) {
      RowData arguments = (RowData) row.getField(index);
      if (arguments == null) {
        return null;
      }
      PendingWrite pending = new PendingWrite(call.read(arguments));
      Outcome expected = call.refusal(pending.write()).orElse(Outcome.WRITTEN);
      row.setField(index, call.result(pending.write(), expected));
      if (row.getRowKind() == RowKind.UPDATE_BEFORE || row.getRowKind() == RowKind.DELETE) {
        // Not written. It has a result so that it equals the row that it takes back.
        pending.close(expected);
      } else if (expected.kind() == Outcome.Kind.UNWRITABLE) {
        batcher.settle(pending, expected);
      } else {
        batcher.submit(pending);
      }
      return pending;
    }

    /** The store may have refused what was expected to be written. */
    void end(BinaryRowData row, PendingWrite pending) {
      if (batcher.writer().returnsNull(pending.outcome())) {
        row.setNullAt(index);
      }
    }
  }

  private final class HeldRow implements Gate.Entry {
    private final BinaryRowData row;
    private final PendingWrite[] pendingWrites;
    private long bytes;

    HeldRow(BinaryRowData row, PendingWrite[] pendingWrites) {
      this.row = row;
      this.pendingWrites = pendingWrites;
      bytes = row.getSizeInBytes();
      for (PendingWrite pending : pendingWrites) {
        bytes += pending == null ? 0 : pending.write().approximateBytes();
      }
    }

    @Override
    public boolean isReady() {
      for (PendingWrite pending : pendingWrites) {
        if (pending != null && pending.isOpen()) {
          return false;
        }
      }
      return true;
    }

    @Override
    public long bytes() {
      return bytes;
    }

    @Override
    public void emit() {
      for (int i = 0; i < pendingWrites.length; i++) {
        if (pendingWrites[i] != null) {
          columns.get(i).end(row, pendingWrites[i]);
        }
      }
      output.collect(new StreamRecord<>(row));
    }
  }

  /** Must not overtake a row, or a window after the gate would find that row late. */
  private static final class Signal implements Gate.Entry {
    private final ThrowingRunnable<Exception> forward;

    Signal(ThrowingRunnable<Exception> forward) {
      this.forward = forward;
    }

    @Override
    public boolean isReady() {
      return true;
    }

    @Override
    public long bytes() {
      return 0;
    }

    @Override
    public void emit() throws Exception {
      forward.run();
    }
  }
}
