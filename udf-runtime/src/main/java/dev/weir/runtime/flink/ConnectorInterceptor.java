package dev.weir.runtime.flink;

import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.DynamicTableFactory;

/**
 * Says what a job is to read and write, given what the real connector made of a table's options.
 */
public interface ConnectorInterceptor {
  /** The real ones, which reach nothing until the job runs. */
  ConnectorInterceptor REAL = new ConnectorInterceptor() {};

  default DynamicTableSource source(DynamicTableFactory.Context context, DynamicTableSource real) {
    return real;
  }

  default DynamicTableSink sink(DynamicTableFactory.Context context, DynamicTableSink real) {
    return real;
  }
}
