package dev.weir.runtime.dynamodb.sink;

import dev.weir.runtime.dynamodb.ConnectionSettings;
import dev.weir.runtime.dynamodb.DdbOperator;
import dev.weir.runtime.dynamodb.DynamoDbEndpoint;
import dev.weir.runtime.gate.WriteQueue;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.TableWriter;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.apache.flink.api.connector.sink2.Sink;
import org.apache.flink.api.connector.sink2.SinkWriter;
import org.apache.flink.api.connector.sink2.WriterInitContext;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.flink.table.data.RowData;
import software.amazon.awssdk.core.interceptor.Context;

/** Has written everything when a checkpoint's barrier passes, so it keeps no state. */
final class DynamoDbSink implements Sink<RowData>, DynamoDbEndpoint {
  private static final long serialVersionUID = 1L;

  private final SinkDefinition target;
  private final RowFormat form;
  private final ConnectionSettings access;

  DynamoDbSink(SinkDefinition target, RowFormat form, ConnectionSettings access) {
    this.target = target;
    this.form = form;
    this.access = access;
  }

  @Override
  public ConnectionSettings access() {
    return access;
  }

  @Override
  public void check() {
    try (TableWriter writer = open(new UnregisteredMetricsGroup())) {
      keysOf(writer);
    }
  }

  @Override
  public SinkWriter<RowData> createWriter(WriterInitContext context) {
    TableWriter writer = open(context.metricGroup());
    try {
      List<String> keys = keysOf(writer);
      return new Writer(
          new RowEncoder(target, form, keys),
          new WriteQueue(writer, keys, config(), context.getMailboxExecutor(), this::refused));
    } catch (RuntimeException e) {
      writer.close();
      throw e;
    }
  }

  /** Flink 1.20 still declares this, but calls the other. */
  @Override
  @SuppressWarnings("deprecation")
  public SinkWriter<RowData> createWriter(InitContext context) {
    throw new UnsupportedOperationException();
  }

  /** A table that misses a write never converges, so here strict is the default. */
  private OperatorConfig config() {
    OperatorConfig job = access.config();
    return job.with(OperatorConfig.TABLE, target.table)
        .with(OperatorConfig.ON_ERROR, job.get(OperatorConfig.ON_ERROR).orElse("strict"));
  }

  private TableWriter open(MetricGroup metrics) {
    return new TableWriter(new DdbOperator(), config(), metrics);
  }

  private List<String> keysOf(TableWriter writer) {
    List<String> keys = writer.keysOf(target.shape());
    String cause = "Cannot write to the table " + target.table + ": its keys are " + keys;
    if (!target.primaryKey.isEmpty() && !Set.copyOf(keys).equals(Set.copyOf(target.primaryKey))) {
      throw new StoreException(cause + ", but the PRIMARY KEY is " + target.primaryKey + ".");
    }
    if (form == RowFormat.COLUMNS && !target.columns.getFieldNames().containsAll(keys)) {
      throw new StoreException(cause + ", and each must be a column.");
    }
    return keys;
  }

  private void refused(Write write, Outcome outcome) {
    if (target.onUnwritable == SinkDefinition.OnUnwritable.FAIL) {
      throw new StoreException(
          String.format(
              "Cannot write %s to the table %s: %s. To go on without such items, set 'sink.on-unwritable' = 'skip'.",
              write, target.table, outcome.cause()));
    }
  }

  private static final class Writer implements SinkWriter<RowData> {
    private final RowEncoder encoder;
    private final WriteQueue queue;

    Writer(RowEncoder encoder, WriteQueue queue) {
      this.encoder = encoder;
      this.queue = queue;
    }

    @Override
    public void write(RowData row, Context context) throws IOException, InterruptedException {
      Write write = encoder.encode(row);
      WriteQueue.inSink(() -> queue.add(write, encoder.bytesOf(row, write)));
    }

    @Override
    public void flush(boolean endOfInput) throws IOException, InterruptedException {
      WriteQueue.inSink(queue::drain);
    }

    @Override
    public void close() {
      queue.close();
    }
  }
}
