package dev.weir.runtime.extension;

import java.util.List;
import java.util.Map;
import org.apache.flink.table.api.Table;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;

/**
 * Makes a table from several others, with one DataStream operator in which they all meet. That
 * operator's name is part of its id. Implementations are found by {@link java.util.ServiceLoader}.
 */
public interface StreamFunction {
  String name();

  /** Throws {@link SqlException} for tables or options that do not fit. */
  Table apply(StreamTableEnvironment tables, List<Table> inputs, Map<String, String> options);
}
