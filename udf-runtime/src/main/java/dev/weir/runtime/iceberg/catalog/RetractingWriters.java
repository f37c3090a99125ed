package dev.weir.runtime.iceberg.catalog;

import dev.weir.runtime.flink.Reflected;
import java.io.IOException;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.streaming.api.transformations.OneInputTransformation;
import org.apache.flink.table.data.RowData;
import org.apache.flink.types.RowKind;
import org.apache.iceberg.flink.sink.RowDataTaskWriterFactory;
import org.apache.iceberg.flink.sink.TaskWriterFactory;
import org.apache.iceberg.io.TaskWriter;
import org.apache.iceberg.io.WriteResult;

/**
 * Makes an upserting writer delete a retracted row. Iceberg's own ignores the retraction and counts
 * on an update with the same key. None comes if the update changes a column of the key, such as a
 * partition column, or if a filter drops it, and the old row would then stay for ever.
 */
final class RetractingWriters implements TaskWriterFactory<RowData> {
  private static final long serialVersionUID = 1L;
  private static final String FACTORY = "taskWriterFactory";

  private final RowDataTaskWriterFactory stock;

  private RetractingWriters(RowDataTaskWriterFactory stock) {
    this.stock = stock;
  }

  /** The writer feeds the committer, which feeds the sink. */
  static void install(Transformation<?> sink) {
    Transformation<?> step = sink.getInputs().get(0).getInputs().get(0);
    Reflected writer = new Reflected(((OneInputTransformation<?, ?>) step).getOperator());
    Reflected factory = writer.field(FACTORY);
    if (factory.field("upsert").isTrue()) {
      writer.set(FACTORY, new RetractingWriters(factory.as(RowDataTaskWriterFactory.class)));
    }
  }

  @Override
  public void initialize(int task, int attempt) {
    stock.initialize(task, attempt);
  }

  @Override
  public TaskWriter<RowData> create() {
    TaskWriter<RowData> writer = stock.create();
    return new TaskWriter<>() {
      @Override
      public void write(RowData row) throws IOException {
        if (row.getRowKind() != RowKind.UPDATE_BEFORE) {
          writer.write(row);
          return;
        }
        row.setRowKind(RowKind.DELETE);
        writer.write(row);
        // A chained operator may get the same object next.
        row.setRowKind(RowKind.UPDATE_BEFORE);
      }

      @Override
      public void abort() throws IOException {
        writer.abort();
      }

      @Override
      public WriteResult complete() throws IOException {
        return writer.complete();
      }

      @Override
      public void close() throws IOException {
        writer.close();
      }
    };
  }
}
