package dev.weir.planner.offline;

import dev.weir.sql.RuntimeJar;
import dev.weir.sql.Statement;
import java.util.Map;
import java.util.Set;
import org.apache.flink.table.api.ValidationException;

/**
 * Refuses what is not in the JAR that a script names. One planner serves all scripts, so its own
 * class path holds more than a job's may.
 */
record RuntimeJarGuard(RuntimeJar jar) {
  private static final Set<String> WAREHOUSE_CONNECTORS =
      Set.of("jdbc", "mysql-cdc", "weir-table-poll", "weir-dimensions");
  private static final String WAREHOUSE_FUNCTION = "route_dimensions";

  void checkTable(Map<String, String> options) {
    String connector = options.getOrDefault("connector", "");
    if (WAREHOUSE_CONNECTORS.contains(connector)) {
      requireWarehouse("connector '" + connector + "'");
    }
  }

  void checkCalls(Statement statement) {
    if (statement.calls(WAREHOUSE_FUNCTION)) {
      requireWarehouse("function " + WAREHOUSE_FUNCTION);
    }
  }

  private void requireWarehouse(String what) {
    if (jar != RuntimeJar.WAREHOUSE) {
      // As Flink's own, so that it is reported where the table is declared.
      throw new ValidationException(
          "there is no %s in the %s runtime JAR. Add %s"
              .formatted(what, jar, RuntimeJar.WAREHOUSE.statement()));
    }
  }
}
