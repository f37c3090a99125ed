package dev.weir.runtime.script;

import dev.weir.runtime.flink.ConnectorInterceptor;
import dev.weir.runtime.iceberg.catalog.IcebergTables;
import dev.weir.sql.Statement;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.catalog.ResolvedCatalogTable;

/** What a job is planned against. Planning creates tables, so a check must put stand-ins there. */
public interface PlanningContext {
  /** The catalogs and connectors that the script names. */
  PlanningContext REAL = new PlanningContext() {};

  default void prepare(TableEnvironment tables) {}

  /** Changes a table before its connector's factory sees it. */
  default ResolvedCatalogTable resolve(TableEnvironment tables, ResolvedCatalogTable table) {
    return table;
  }

  default ConnectorInterceptor connectors() {
    return ConnectorInterceptor.REAL;
  }

  default IcebergTables.Mode icebergMode() {
    return IcebergTables.Mode.APPLY;
  }

  /** Sees each statement first, and returns true if it has run it. */
  default boolean intercept(TableEnvironment tables, Statement statement) {
    return false;
  }

  /** Takes out of a message what must not be shown. */
  default String redact(String message) {
    return message;
  }
}
