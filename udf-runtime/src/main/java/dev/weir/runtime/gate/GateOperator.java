package dev.weir.runtime.gate;

import dev.weir.runtime.call.Call;
import dev.weir.runtime.call.ItemLayout;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.write.TableWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.RejectedExecutionException;
import org.apache.flink.api.common.operators.MailboxExecutor;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.BoundedOneInput;
import org.apache.flink.streaming.api.operators.ChainingStrategy;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.table.data.RowData;
import org.apache.flink.types.Row;
import org.apache.flink.types.RowKind;
import org.apache.flink.util.function.ThrowingRunnable;
import org.jspecify.annotations.Nullable;

/**
 * The gate in a Flink job. A row comes in with each call's packed arguments in a column, and leaves
 * with the call's result there. The gate is empty at every checkpoint barrier, so it has no state.
 */
public final class GateOperator extends AbstractStreamOperator<Row>
    implements OneInputStreamOperator<Row, Row>, BoundedOneInput {
  private static final long serialVersionUID = 1L;

  /** Room for every batch in flight, and for those behind a slow one. */
  private static final int ROWS_PER_BATCH_IN_FLIGHT = 100;

  private final TreeMap<Integer, ItemLayout> layouts;
  private final OperatorConfig config;

  private transient List<TableWriter> writers;
  private transient List<Column> columns;
  private transient Gate gate;
  private transient @Nullable TypeSerializer<Row> copier;

  /** The layouts are by the index of the column that holds the call's arguments. */
  @SuppressWarnings("NullAway.Init")
  public GateOperator(Map<Integer, ItemLayout> layouts, OperatorConfig config) {
    this.layouts = new TreeMap<>(layouts);
    this.config = config;
    setChainingStrategy(ChainingStrategy.ALWAYS);
  }

  @Override
  public void open() throws Exception {
    super.open();
    if (getExecutionConfig().isObjectReuseEnabled()) {
      copier = getOperatorConfig().getTypeSerializerIn(0, getUserCodeClassloader());
    }
    MailboxExecutor mailbox =
        getContainingTask()
            .getMailboxExecutorFactory()
            .createExecutor(getOperatorConfig().getChainIndex());
    writers = new ArrayList<>();
    columns = new ArrayList<>();
    gate =
        new Gate(
            config.isBlocking() ? 1 : config.maxInFlight() * ROWS_PER_BATCH_IN_FLIGHT,
            () -> wakeUp(mailbox));
    Map<String, Lane> lanes = new HashMap<>();
    layouts.forEach(
        (index, layout) -> {
          Lane lane = lanes.computeIfAbsent(layout.table(), this::openLane);
          columns.add(new Column(index, new Call(layout, lane.writer()), lane));
        });
  }

  private Lane openLane(String table) {
    TableWriter writer = TableWriter.open(config, table, getMetricGroup());
    writers.add(writer);
    return gate.lane(writer);
  }

  private void wakeUp(MailboxExecutor mailbox) {
    try {
      mailbox.execute(gate::advance, "write gate");
    } catch (RejectedExecutionException e) {
      LOG.debug("The task has ended, so a result is not needed", e);
    }
  }

  @Override
  public void processElement(StreamRecord<Row> record) throws Exception {
    StreamRecord<Row> own = copier == null ? record : record.copy(copier.copy(record.getValue()));
    Row row = own.getValue();
    Ticket[] tickets = new Ticket[columns.size()];
    for (int i = 0; i < tickets.length; i++) {
      tickets[i] = columns.get(i).begin(row);
    }
    gate.add(new HeldRow(own, tickets));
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
    private final Call call;
    private final Lane lane;

    Column(int index, Call call, Lane lane) {
      this.index = index;
      this.call = call;
      this.lane = lane;
    }

    /** Null when the row did not evaluate the call. */
    @Nullable Ticket begin(Row row) {
      RowData arguments = (RowData) row.getField(index);
      if (arguments == null) {
        return null;
      }
      Ticket ticket = new Ticket(call.read(arguments));
      Optional<Outcome> refusal = call.refusal(ticket.write());
      if (row.getKind() == RowKind.UPDATE_BEFORE || row.getKind() == RowKind.DELETE) {
        // Not written, but it must equal the row that it takes back.
        ticket.close(refusal.orElse(Outcome.WRITTEN));
      } else if (refusal.isPresent()) {
        lane.settle(ticket, refusal.get());
      } else {
        lane.submit(ticket);
      }
      return ticket;
    }

    void end(Row row, Ticket ticket) {
      row.setField(index, call.result(ticket.write(), ticket.outcome()));
    }
  }

  private final class HeldRow implements Gate.Entry {
    private final StreamRecord<Row> record;
    private final Ticket[] tickets;
    private final long bytes;

    HeldRow(StreamRecord<Row> record, Ticket[] tickets) {
      this.record = record;
      this.tickets = tickets;
      this.bytes = RowSize.of(record.getValue());
    }

    @Override
    public boolean isReady() {
      for (Ticket ticket : tickets) {
        if (ticket != null && ticket.isOpen()) {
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
      for (int i = 0; i < tickets.length; i++) {
        if (tickets[i] != null) {
          columns.get(i).end(record.getValue(), tickets[i]);
        }
      }
      output.collect(record);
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
