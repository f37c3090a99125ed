package dev.weir.runtime.dynamodb.source;

import static dev.weir.runtime.testing.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.testing.Cluster;
import dev.weir.sandbox.dynamodb.Capacity;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Behind a slow table, one page can take minutes. */
class SlowSinkTest {
  private static final int ITEMS = 600;

  private final LiveTable table = new LiveTable();

  @ParameterizedTest
  @ValueSource(strings = {"'mode' = 'scan', 'scan.segments' = '1'", "'mode' = 'stream'"})
  void aSnapshotFallsInsideAPageAndResumesAtTheNextRow(String options, @TempDir Path savepoints)
      throws Exception {
    table.putAll(ITEMS, 1);
    table.stage.front().limit(Capacity.perSecond(15));
    String script =
        table.source("id STRING, v INT", ", " + options)
            + table.stage.changelogSink("snk", "id STRING")
            + "CREATE TEMPORARY VIEW written AS SELECT ddb_write(id, v, 'u', 'c', 'gclid') AS id FROM src;"
            + "INSERT INTO snk SELECT * FROM written;";
    Cluster.Run first = table.start(script);
    eventually().until(() -> !table.rows().isEmpty());

    String savepoint = first.stop(savepoints);

    assertThat(table.rows().size()).isLessThan(ITEMS);
    table.stage.front().heal();
    try (Cluster.Run second = Cluster.SHARED.restore(table.stage, script, savepoint)) {
      eventually().until(() -> table.rows().stream().distinct().count() == ITEMS);
    }
    assertThat(table.rows()).doesNotHaveDuplicates();
  }
}
