package dev.weir.runtime.iceberg.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.SqlJob;
import dev.weir.runtime.testing.Cluster;
import dev.weir.runtime.testing.Stage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.iceberg.Table;
import org.apache.iceberg.data.IcebergGenerics;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.hadoop.HadoopTables;
import org.apache.iceberg.io.CloseableIterable;

/** A folder of Iceberg tables, and scripts that run on it with the database lake.db in use. */
final class Warehouse {
  private final Path folder;
  private final Stage stage = new Stage();

  Warehouse(Path folder) {
    this.folder = folder;
  }

  Stage stage() {
    return stage;
  }

  /** The given SQL begins on line 2. */
  String script(String sql) {
    return "CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-type' = 'hadoop', 'warehouse' = '%s'); CREATE DATABASE IF NOT EXISTS lake.db; USE lake.db;\n%s"
        .formatted(folder.toUri(), sql.replace("WAREHOUSE", folder.toUri().toString()));
  }

  void run(String sql) throws Exception {
    try (Cluster.Run run = Cluster.SHARED.start(stage, script(sql))) {
      assertThat(run.outcome()).isEmpty();
    }
  }

  /** Does all that a job does at its start, and writes no row. */
  SqlJob plan(String sql) {
    return new SqlJob(
        new StreamExecutionEnvironment(),
        new Script(script(sql)),
        stage.config(),
        PlanningContext.REAL);
  }

  Table table(String name) {
    return new HadoopTables().load(folder.resolve("db/" + name).toUri().toString());
  }

  List<Record> records(String name) {
    try (CloseableIterable<Record> rows = IcebergGenerics.read(table(name)).build()) {
      List<Record> all = new ArrayList<>();
      rows.forEach(all::add);
      return all;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Each as "city=oslo id=1", in the order of the alphabet. */
  List<String> rows(String name) {
    return records(name).stream().map(Warehouse::textOf).sorted().toList();
  }

  private static String textOf(Record row) {
    return row.struct().fields().stream()
        .filter(field -> !field.name().equals("_pos"))
        .map(
            field ->
                field.name()
                    + "="
                    + (row.getField(field.name()) instanceof Record inner
                        ? "(" + textOf(inner) + ")"
                        : row.getField(field.name())))
        .sorted()
        .collect(Collectors.joining(" "));
  }
}
